add_executable(updraft-example quickstart.cc)
target_link_libraries(updraft-example PRIVATE updraft::updraft)

enable_language(C)
add_executable(updraft-example-c counters.c)
target_link_libraries(updraft-example-c PRIVATE updraft::updraft)
