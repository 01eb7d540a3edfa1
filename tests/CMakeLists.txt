find_package(Catch2 2.13 REQUIRED)

# Test code is built unoptimized, which is several times faster. Its long loops are in support/.
add_library(updraft_test_main STATIC support/main.cc)
target_link_libraries(updraft_test_main PUBLIC Catch2::Catch2)
target_compile_options(updraft_test_main PRIVATE -O0)

file(GLOB support_sources CONFIGURE_DEPENDS support/*.cc)
list(FILTER support_sources EXCLUDE REGEX "/main\\.cc$")
add_library(updraft_test_support STATIC ${support_sources})
target_include_directories(updraft_test_support
  PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(updraft_test_support PUBLIC updraft::updraft fmt::fmt Threads::Threads)
target_compile_options(updraft_test_support PRIVATE -O1)

# Builds a folder as the program updraft-FOLDER-test. Each file NAME_test.cc in it becomes the test
# FOLDER.NAME, which runs the cases of that file.
function(add_test_folder folder)
  set(program updraft-${folder}-test)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*_test.cc)
  add_executable(${program} ${sources})
  target_link_libraries(${program} PRIVATE updraft_test_support updraft_test_main)
  target_compile_options(${program} PRIVATE -O0)
  target_precompile_headers(${program} PRIVATE <catch2/catch.hpp> <absl/status/statusor.h>
                            <condition_variable> <filesystem> <shared_mutex> <thread>)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM stem)
    string(REGEX REPLACE "_test$" "" name ${stem})
    add_test(NAME ${folder}.${name}
             COMMAND ${program} --warn NoTests --filenames-as-tags "[#${stem}]")
    set_tests_properties(${folder}.${name} PROPERTIES LABELS ${folder} TIMEOUT 300)
  endforeach()
endfunction()

add_test_folder(engine)
add_test_folder(concurrent)
add_test_folder(unit)
set_source_files_properties(unit/layering_test.cc
  PROPERTIES COMPILE_DEFINITIONS UPDRAFT_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# A sanitized library would need the same flags in the program that uses it.
if(NOT UPDRAFT_SANITIZE)
  add_test(NAME install
           COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/install_test.sh ${CMAKE_COMMAND}
                   ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR} -G ${CMAKE_GENERATOR}
                   -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})
  set_tests_properties(install PROPERTIES TIMEOUT 300)
endif()

if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/differential/CMakeLists.txt)
  add_subdirectory(differential)
endif()
