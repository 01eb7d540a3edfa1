enable_language(C)

set(environment
  CC=${CMAKE_C_COMPILER} CXX=${CMAKE_CXX_COMPILER} CMAKE_GENERATOR=${CMAKE_GENERATOR}
  CMAKE=${CMAKE_COMMAND} CPACK=${CMAKE_CPACK_COMMAND}
  SOURCE_DIR=${PROJECT_SOURCE_DIR} BUILD_DIR=${PROJECT_BINARY_DIR} LIBDIR=${CMAKE_INSTALL_LIBDIR}
  HAS_URING=$<BOOL:${UPDRAFT_HAS_URING}> HAS_PROGRAM=$<TARGET_EXISTS:updraft-cli>)

foreach(name cmake_package debian fetch_content pkg_config)
  add_test(NAME install.${name} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.sh)
  set_tests_properties(install.${name} PROPERTIES
    ENVIRONMENT "${environment}" LABELS install SKIP_RETURN_CODE 77 TIMEOUT 600)
endforeach()
# Each writes a list of the installed files into the build directory.
set_tests_properties(install.cmake_package install.debian install.pkg_config
  PROPERTIES RESOURCE_LOCK install_manifest)
# It is the longest of all tests, so it starts first.
set_tests_properties(install.fetch_content PROPERTIES COST 100)
