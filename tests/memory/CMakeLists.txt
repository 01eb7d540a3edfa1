add_executable(updraft-memory-check main.cc)
target_link_libraries(updraft-memory-check PRIVATE updraft_test_support)

add_test(NAME memory.long_keys COMMAND updraft-memory-check 100000 2000 16 64 8)
set_tests_properties(memory.long_keys PROPERTIES LABELS memory TIMEOUT 900)
