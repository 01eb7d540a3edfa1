# What the library links against. Read by the build and by the installed package, which both set
# UPDRAFT_HAS_URING first.
find_package(Threads REQUIRED)
find_package(absl CONFIG REQUIRED)
find_package(fmt CONFIG REQUIRED)

# Makes updraft::NAME for a library that has no CMake package.
function(updraft_import_library name)
  if(NOT TARGET updraft::${name})
    string(TOUPPER UPDRAFT_${name}_LIBRARY location)
    find_library(${location} ${name} REQUIRED)
    add_library(updraft::${name} UNKNOWN IMPORTED)
    set_target_properties(updraft::${name} PROPERTIES IMPORTED_LOCATION "${${location}}")
  endif()
endfunction()

updraft_import_library(lz4)
if(UPDRAFT_HAS_URING)
  updraft_import_library(uring)
endif()
