find_path(UPDRAFT_ROCKSDB_INCLUDE_DIR rocksdb/db.h)
find_library(UPDRAFT_ROCKSDB_LIBRARY rocksdb)
if(NOT UPDRAFT_ROCKSDB_INCLUDE_DIR OR NOT UPDRAFT_ROCKSDB_LIBRARY)
  message(STATUS "The differential test is skipped: RocksDB was not found")
  return()
endif()

add_executable(updraft-differential-test
  differential_test.cc random_calls.cc reference.cc twins.cc vocabulary.cc)
target_include_directories(updraft-differential-test SYSTEM PRIVATE ${UPDRAFT_ROCKSDB_INCLUDE_DIR})
target_link_libraries(updraft-differential-test
  PRIVATE updraft_test_support updraft_test_main ${UPDRAFT_ROCKSDB_LIBRARY})
target_compile_options(updraft-differential-test PRIVATE -O0)

add_test(NAME differential COMMAND updraft-differential-test --warn NoTests)
set_tests_properties(differential PROPERTIES LABELS differential TIMEOUT 300)
