# report/ is added from the top, because the benchmark needs it too.
find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cc cli/trace/*.cc)
# These run once, and optimizing them would double the time to build the program.
file(GLOB run_once CONFIGURE_DEPENDS cli/command_line.cc cli/trace/*_report.cc)
list(REMOVE_ITEM sources ${run_once})
add_library(updraft_cli_unoptimized OBJECT ${run_once})
target_link_libraries(updraft_cli_unoptimized
  PUBLIC updraft_trace updraft_report
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(updraft_cli_unoptimized PRIVATE -O0)

add_executable(updraft-cli ${sources})
target_link_libraries(updraft-cli PRIVATE updraft_cli_unoptimized)
target_compile_definitions(updraft-cli PRIVATE UPDRAFT_VERSION="${PROJECT_VERSION}")
set_target_properties(updraft-cli PROPERTIES OUTPUT_NAME updraft)
# The files are small and share their headers, so they build several times faster as one.
set_target_properties(updraft-cli updraft_cli_unoptimized
  PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

if(UPDRAFT_INSTALL)
  install(TARGETS updraft-cli)
endif()

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
add_subdirectory(stress)
