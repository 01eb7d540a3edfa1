# A user's project, with the examples as its programs. LANGUAGES is "C" or "C;CXX". It fetches
# Updraft from REPOSITORY if that is set, and otherwise finds the installed package.
cmake_minimum_required(VERSION 3.22)
project(consumer LANGUAGES ${LANGUAGES})

if(REPOSITORY)
  include(FetchContent)
  FetchContent_Declare(updraft GIT_REPOSITORY ${REPOSITORY} GIT_TAG main)
  FetchContent_MakeAvailable(updraft)
else()
  find_package(updraft 0.1 REQUIRED)
endif()

foreach(library updraft shared)
  add_executable(counters-${library} counters.c)
  target_link_libraries(counters-${library} PRIVATE updraft::${library})
endforeach()

if(CXX IN_LIST LANGUAGES)
  add_library(quickstart OBJECT quickstart.cc)
  target_link_libraries(quickstart PRIVATE updraft::updraft)
  foreach(library updraft shared)
    add_executable(quickstart-${library} $<TARGET_OBJECTS:quickstart>)
    target_link_libraries(quickstart-${library} PRIVATE updraft::${library})
  endforeach()
endif()
