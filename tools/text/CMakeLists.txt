find_package(LibLZMA REQUIRED)

# Reads and prints users' text, for the updraft command and for the benchmark.
add_library(updraft_text STATIC byte_source.cc line_reader.cc lines.cc text.cc utf8.cc)
target_include_directories(updraft_text PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(updraft_text
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE LibLZMA::LibLZMA)
