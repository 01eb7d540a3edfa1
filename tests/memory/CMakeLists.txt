add_executable(updraft-memory-check main.cc)
target_link_libraries(updraft-memory-check PRIVATE updraft_test_support)

add_test(NAME memory.long_keys COMMAND updraft-memory-check 50000 2000 16 32 8)
set_tests_properties(memory.long_keys PROPERTIES LABELS memory TIMEOUT 900 COST 50)
