find_path(UPDRAFT_LZ4_INCLUDE_DIR lz4.h REQUIRED)
find_path(UPDRAFT_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# Each folder is one layer of the library, and includes only the layers before it.
add_library(updraft)
add_library(updraft::updraft ALIAS updraft)
foreach(layer base hotring lsm ralt tier engine)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cc)
  target_sources(updraft PRIVATE ${sources})
endforeach()

set_target_properties(updraft PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_features(updraft PUBLIC cxx_std_20)
target_compile_options(updraft PRIVATE -fno-semantic-interposition)
target_include_directories(updraft
  PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
  PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(updraft SYSTEM
  PRIVATE ${UPDRAFT_LZ4_INCLUDE_DIR} ${UPDRAFT_XXHASH_INCLUDE_DIR})
target_link_libraries(updraft
  PUBLIC absl::status absl::statusor
  PRIVATE fmt::fmt updraft::lz4 Threads::Threads)

option(UPDRAFT_WITH_URING "Overlap reads with io_uring if liburing is found" ON)
find_path(UPDRAFT_URING_INCLUDE_DIR liburing.h)
find_library(UPDRAFT_URING_LIBRARY uring)
if(UPDRAFT_WITH_URING AND UPDRAFT_URING_INCLUDE_DIR AND UPDRAFT_URING_LIBRARY)
  target_compile_definitions(updraft PRIVATE UPDRAFT_HAS_URING)
  target_include_directories(updraft SYSTEM PRIVATE ${UPDRAFT_URING_INCLUDE_DIR})
  target_link_libraries(updraft PRIVATE ${UPDRAFT_URING_LIBRARY})
else()
  message(STATUS "Updraft is built without io_uring, and overlaps reads with threads")
endif()
