cmake_minimum_required(VERSION 3.22)
project(updraft VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "A key-value engine for a small fast disk and a large slow one")

option(UPDRAFT_BUILD_TOOLS "Build the updraft command" ${PROJECT_IS_TOP_LEVEL})
option(UPDRAFT_BUILD_BENCH "Build updraft-bench" ${PROJECT_IS_TOP_LEVEL})
option(UPDRAFT_BUILD_EXAMPLES "Build the example programs" ${PROJECT_IS_TOP_LEVEL})
option(UPDRAFT_WERROR "Treat compiler warnings as errors" OFF)
set(UPDRAFT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as thread or address,undefined")

if(PROJECT_IS_TOP_LEVEL)
  option(BUILD_TESTING "Build the tests" ON)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# GCC 12 reports overlapping copies inside std::string that cannot happen, hence -Wno-restrict.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers
                    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict> $<$<BOOL:${UPDRAFT_WERROR}>:-Werror>)
if(UPDRAFT_SANITIZE)
  add_compile_options(-fsanitize=${UPDRAFT_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${UPDRAFT_SANITIZE})
endif()

include(GNUInstallDirs)
include(cmake/updraft-dependencies.cmake)

add_subdirectory(src)
include(cmake/install.cmake)

if(UPDRAFT_BUILD_TOOLS OR UPDRAFT_BUILD_BENCH)
  add_subdirectory(tools/text)
endif()
if(UPDRAFT_BUILD_TOOLS)
  add_subdirectory(tools)
endif()
if(UPDRAFT_BUILD_BENCH)
  add_subdirectory(bench)
endif()
if(UPDRAFT_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
