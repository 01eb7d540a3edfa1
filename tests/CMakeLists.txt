find_package(Catch2 2.13 REQUIRED)

# Catch2's main is slow to compile, and some systems have it ready.
if(TARGET Catch2::Catch2WithMain)
  add_library(updraft_test_main INTERFACE)
  target_link_libraries(updraft_test_main INTERFACE Catch2::Catch2WithMain)
else()
  add_library(updraft_test_main STATIC support/main.cc)
  target_link_libraries(updraft_test_main PUBLIC Catch2::Catch2)
  target_compile_options(updraft_test_main PRIVATE -O0)
endif()

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
list(FILTER support_sources EXCLUDE REGEX "/main\\.cc$")
add_library(updraft_test_support STATIC ${support_sources})
target_include_directories(updraft_test_support
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(updraft_test_support PUBLIC updraft::updraft fmt::fmt Threads::Threads)
target_compile_options(updraft_test_support PRIVATE -O1)

set(test_seconds 300)
if(UPDRAFT_SANITIZE)
  set(test_seconds 3000)
endif()

# Builds a folder as the program updraft-FOLDER-test. Each file NAME_test.cc in it becomes the test
# FOLDER.NAME, which runs the cases of that file. It is built unoptimized, which is several times
# faster, so long loops belong in support/.
function(add_test_folder folder)
  set(program updraft-${folder}-test)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(${program} ${sources})
  target_link_libraries(${program} PRIVATE updraft_test_support updraft_test_main)
  target_compile_options(${program} PRIVATE -O0)
  if(NOT CMAKE_UNITY_BUILD)
    target_precompile_headers(${program} PRIVATE <catch2/catch.hpp> <absl/status/statusor.h>
                              <condition_variable> <filesystem> <shared_mutex> <thread>)
  endif()
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM stem)
    string(REGEX REPLACE "_test$" "" name ${stem})
    add_test(NAME ${folder}.${name}
             COMMAND ${program} --warn NoTests --filenames-as-tags "[#${stem}]")
    set_tests_properties(${folder}.${name} PROPERTIES LABELS ${folder} TIMEOUT ${test_seconds})
  endforeach()
endfunction()

add_test_folder(engine)
find_package(nlohmann_json CONFIG REQUIRED)
target_link_libraries(updraft-engine-test PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(engine/format_test.cc
  PROPERTIES COMPILE_DEFINITIONS UPDRAFT_FIXTURE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/format/format1")
add_executable(updraft-write-fixture EXCLUDE_FROM_ALL format/write_fixture.cc)
target_link_libraries(updraft-write-fixture PRIVATE updraft_test_support)
add_test_folder(concurrent)
add_test_folder(unit)
set_source_files_properties(unit/layering_test.cc
  PROPERTIES COMPILE_DEFINITIONS UPDRAFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

if(TARGET updraft_trace)
  add_test_folder(trace)
  target_link_libraries(updraft-trace-test PRIVATE updraft_trace)
  target_compile_definitions(updraft-trace-test
    PRIVATE UPDRAFT_FIXTURE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/format/format1")
endif()

add_subdirectory(c)
add_subdirectory(sim)
if(UPDRAFT_BUILD_TOOLS)
  add_subdirectory(fuzz)
endif()
# A sanitizer has memory of its own.
if(NOT UPDRAFT_SANITIZE)
  add_subdirectory(memory)
endif()
# A sanitized library would need the same flags in the program that uses it.
if(UPDRAFT_INSTALL AND NOT UPDRAFT_SANITIZE)
  add_subdirectory(install)
endif()
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/differential/CMakeLists.txt)
  add_subdirectory(differential)
endif()
