find_package(LibLZMA REQUIRED)
find_package(ZLIB REQUIRED)
find_path(UPDRAFT_ZSTD_INCLUDE_DIR zstd.h REQUIRED)
find_library(UPDRAFT_ZSTD_LIBRARY zstd REQUIRED)

# Reads and prints users' text, for the programs. It is no part of the library.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(updraft_text STATIC ${sources})
target_include_directories(updraft_text PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/src)
target_include_directories(updraft_text SYSTEM PRIVATE ${UPDRAFT_ZSTD_INCLUDE_DIR})
target_link_libraries(updraft_text
  PUBLIC absl::status absl::statusor fmt::fmt
  PRIVATE LibLZMA::LibLZMA ZLIB::ZLIB ${UPDRAFT_ZSTD_LIBRARY})
