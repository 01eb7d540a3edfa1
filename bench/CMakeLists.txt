option(UPDRAFT_BENCH_ROCKSDB "Build the RocksDB peers of updraft-bench if RocksDB is found" ON)

find_package(CLI11 CONFIG REQUIRED)
find_package(nlohmann_json CONFIG REQUIRED)

# What is measured, and what drives it.
add_library(updraft_bench STATIC
  device/device_model.cc
  device/traffic.cc
  driver/client.cc
  driver/console.cc
  driver/cpu_meter.cc
  driver/directory_meter.cc
  driver/experiment.cc
  driver/histogram.cc
  driver/run.cc
  driver/scoreboard.cc
  driver/trace_cost.cc
  driver/workspace.cc
  engines/cache_index.cc
  engines/cached_engine.cc
  engines/disk_cache.cc
  engines/engine.cc
  engines/updraft_engine.cc
  engines/updraft_file_system.cc
  workload/distributions.cc
  workload/key_ranges.cc
  workload/mixgraph.cc
  workload/mixgraph_flags.cc
  workload/presets.cc
  workload/properties.cc
  workload/requests.cc
  workload/script.cc
  workload/trace.cc
  workload/values.cc
  workload/ycsb.cc)
target_include_directories(updraft_bench PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(updraft_bench PUBLIC updraft_trace)

# The rest but for main(). It runs once, and optimizing it would take long.
file(GLOB shell_sources CONFIGURE_DEPENDS cli/*.cc report/*.cc suite/*.cc)
add_library(updraft_bench_shell STATIC ${shell_sources})
target_link_libraries(updraft_bench_shell
  PUBLIC updraft_bench updraft_report
  PRIVATE CLI11::CLI11 nlohmann_json::nlohmann_json)
target_compile_options(updraft_bench_shell PRIVATE -O0)

# RocksDB's own CMake package demands the headers of every compressor that it was built with.
find_path(UPDRAFT_ROCKSDB_INCLUDE_DIR rocksdb/db.h)
find_library(UPDRAFT_ROCKSDB_LIBRARY rocksdb)
if(UPDRAFT_BENCH_ROCKSDB AND UPDRAFT_ROCKSDB_INCLUDE_DIR AND UPDRAFT_ROCKSDB_LIBRARY)
  target_sources(updraft_bench PRIVATE engines/rocksdb_engine.cc engines/rocksdb_file_system.cc)
  target_include_directories(updraft_bench SYSTEM PRIVATE ${UPDRAFT_ROCKSDB_INCLUDE_DIR})
  target_link_libraries(updraft_bench PRIVATE ${UPDRAFT_ROCKSDB_LIBRARY})
  target_compile_definitions(updraft_bench PUBLIC UPDRAFT_BENCH_HAS_ROCKSDB)
else()
  message(STATUS "updraft-bench is built without its RocksDB peers")
endif()

# The linker keeps the first copy that it meets of each inline function, so the optimized objects
# must come before the others.
add_executable(updraft-bench $<TARGET_OBJECTS:updraft> $<TARGET_OBJECTS:updraft_bench> main.cc)
target_link_libraries(updraft-bench PRIVATE updraft_bench_shell)

# It measures the index alone, so unlike the other programs it reaches into the library.
add_executable(updraft-ring-bench ring/main.cc ring/trial.cc)
target_include_directories(updraft-ring-bench PRIVATE ${PROJECT_SOURCE_DIR}/src)
target_link_libraries(updraft-ring-bench PRIVATE updraft_bench absl::flat_hash_map)

add_executable(updraft-classify-bench classify/main.cc)
target_link_libraries(updraft-classify-bench PRIVATE updraft_trace)

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  enable_testing()
  add_subdirectory(tests)
endif()
