find_path(UPDRAFT_LZ4_INCLUDE_DIR lz4.h REQUIRED)
find_path(UPDRAFT_XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# Each folder is one layer of the library, and includes only the layers before it. The folders
# within trace/, and text/, are for the programs.
add_library(updraft STATIC)
add_library(updraft::updraft ALIAS updraft)
foreach(layer base policy trace hotring lsm ralt tier engine repair c)
  file(GLOB sources CONFIGURE_DEPENDS ${layer}/*.cc)
  target_sources(updraft PRIVATE ${sources})
endforeach()

# Whether it is called is decided at run time.
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  set_source_files_properties(base/wide_hash.cc
    PROPERTIES COMPILE_OPTIONS -mavx2 SKIP_UNITY_BUILD_INCLUSION ON)
endif()

set_target_properties(updraft PROPERTIES POSITION_INDEPENDENT_CODE ON)
target_compile_options(updraft PRIVATE -fno-semantic-interposition)
target_include_directories(updraft PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_include_directories(updraft SYSTEM
  PRIVATE ${UPDRAFT_LZ4_INCLUDE_DIR} ${UPDRAFT_XXHASH_INCLUDE_DIR})
if(UPDRAFT_HAS_URING)
  target_compile_definitions(updraft PRIVATE UPDRAFT_HAS_URING)
  target_include_directories(updraft SYSTEM PRIVATE ${UPDRAFT_URING_INCLUDE_DIR})
endif()

# What a C compiler does not link by itself.
set(cxx_runtime ${CMAKE_CXX_IMPLICIT_LINK_LIBRARIES})
list(FILTER cxx_runtime INCLUDE REGEX "^(stdc\\+\\+|c\\+\\+|m)$")
target_link_libraries(updraft INTERFACE "$<$<LINK_LANGUAGE:C>:${cxx_runtime}>")
set(UPDRAFT_CXX_RUNTIME ${cxx_runtime} PARENT_SCOPE)

# The same objects again. Before version 1, each minor version may change the C++ ABI.
add_library(updraft_shared SHARED $<TARGET_OBJECTS:updraft>)
add_library(updraft::shared ALIAS updraft_shared)
set(exports ${PROJECT_SOURCE_DIR}/cmake/exports.map)
set_target_properties(updraft_shared PROPERTIES
  OUTPUT_NAME updraft
  EXPORT_NAME shared
  VERSION ${PROJECT_VERSION}
  SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
  LINKER_LANGUAGE CXX
  LINK_DEPENDS ${exports})
target_link_options(updraft_shared PRIVATE LINKER:--as-needed "LINKER:--version-script=${exports}")
if(NOT UPDRAFT_INSTALL)
  set_target_properties(updraft_shared PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

foreach(library updraft updraft_shared)
  # A parent project without C++ would fail to look the feature up.
  target_compile_features(${library} INTERFACE $<$<BOOL:$<CXX_COMPILER_ID>>:cxx_std_20>)
  target_include_directories(${library} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  target_link_libraries(${library}
    PUBLIC absl::status absl::statusor
    PRIVATE absl::flat_hash_map fmt::fmt updraft::lz4 Threads::Threads)
  if(UPDRAFT_HAS_URING)
    target_link_libraries(${library} PRIVATE updraft::uring)
  endif()
endforeach()
