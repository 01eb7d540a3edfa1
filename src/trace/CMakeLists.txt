# The files here record traces, and are part of the library. The folders read and study them, and
# only the programs link those.
file(GLOB sources CONFIGURE_DEPENDS formats/*.cc analysis/*.cc classify/*.cc advise/*.cc model/*.cc)
add_library(updraft_trace STATIC ${sources})
target_link_libraries(updraft_trace
  PUBLIC updraft::updraft updraft_text absl::flat_hash_map Threads::Threads)
