add_executable(updraft-example quickstart.cc)
target_link_libraries(updraft-example PRIVATE updraft::updraft)
