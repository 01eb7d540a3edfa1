# text/ is added from the top, because the benchmark needs it too.
find_package(CLI11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cc)
add_executable(updraft-cli ${sources})
target_link_libraries(updraft-cli PRIVATE updraft::updraft updraft_text CLI11::CLI11 Threads::Threads)
target_compile_definitions(updraft-cli PRIVATE UPDRAFT_VERSION="${PROJECT_VERSION}")
# The files are small and share their headers, so they build several times faster as one.
set_target_properties(updraft-cli PROPERTIES OUTPUT_NAME updraft UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# It runs once, and optimizing CLI11's templates would double the time to build the program.
set_source_files_properties(cli/command_line.cc PROPERTIES COMPILE_OPTIONS -O0)

if(UPDRAFT_INSTALL)
  install(TARGETS updraft-cli)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
add_subdirectory(stress)
