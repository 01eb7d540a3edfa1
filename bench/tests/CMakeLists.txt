find_package(LibLZMA REQUIRED)

add_executable(updraft-bench-test
  cli_test.cc driver_test.cc input_test.cc script_test.cc workload_test.cc)
target_link_libraries(updraft-bench-test
  PRIVATE updraft_bench_shell updraft_test_main updraft_test_support nlohmann_json::nlohmann_json
          LibLZMA::LibLZMA)
target_compile_definitions(updraft-bench-test
  PRIVATE UPDRAFT_BENCH_PROGRAM="$<TARGET_FILE:updraft-bench>")
# The code under test is in the library; these files build several times faster unoptimized.
target_compile_options(updraft-bench-test PRIVATE -O0)
add_dependencies(updraft-bench-test updraft-bench)

add_test(NAME bench.units COMMAND updraft-bench-test "~[cli]~[data]")
add_test(NAME bench.cli COMMAND updraft-bench-test "[cli]")
add_test(NAME bench.data COMMAND updraft-bench-test "[data]")
set_tests_properties(bench.data PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED")
add_test(NAME bench.classify COMMAND updraft-classify-bench 200k 2000)
add_test(NAME bench.ring COMMAND updraft-ring-bench 4096 0.005)
