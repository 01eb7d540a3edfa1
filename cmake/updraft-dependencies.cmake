# What the library links against. Read by the build and by the installed package.
find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)

if(NOT TARGET updraft::lz4)
  find_library(UPDRAFT_LZ4_LIBRARY lz4 REQUIRED)
  add_library(updraft::lz4 UNKNOWN IMPORTED)
  set_target_properties(updraft::lz4 PROPERTIES IMPORTED_LOCATION "${UPDRAFT_LZ4_LIBRARY}")
endif()
