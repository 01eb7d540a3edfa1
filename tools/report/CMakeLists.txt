# Prints reports as text or as a page, for the updraft command and for the benchmark.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(updraft_report STATIC ${sources})
target_link_libraries(updraft_report PUBLIC updraft_text)
# Nothing here is slow to run, and optimizing it is slow to build.
target_compile_options(updraft_report PRIVATE -O0)
