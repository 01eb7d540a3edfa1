file(GLOB sources CONFIGURE_DEPENDS *_test.cc)
add_executable(updraft-cli-test shell.cc ${sources})
target_link_libraries(updraft-cli-test
  PRIVATE updraft_test_support updraft_test_main absl::strings nlohmann_json::nlohmann_json)
target_compile_options(updraft-cli-test PRIVATE -O0)
set_target_properties(updraft-cli-test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# The tests run the program that lies beside them.
add_dependencies(updraft-cli-test updraft-cli)

foreach(source IN LISTS sources)
  cmake_path(GET source STEM stem)
  string(REGEX REPLACE "_test$" "" name ${stem})
  add_test(NAME cli.${name}
           COMMAND updraft-cli-test --warn NoTests --filenames-as-tags "[#${stem}]")
  set_tests_properties(cli.${name} PROPERTIES LABELS cli TIMEOUT 300)
endforeach()
