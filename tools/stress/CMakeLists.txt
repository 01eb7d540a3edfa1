file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(updraft-stress ${sources})
target_link_libraries(updraft-stress PRIVATE updraft::updraft updraft_text CLI11::CLI11 Threads::Threads)
set_source_files_properties(main.cc PROPERTIES COMPILE_OPTIONS -O0)

if(PROJECT_IS_TOP_LEVEL AND BUILD_TESTING)
  set(kills 12)
  if(UPDRAFT_SANITIZE)
    set(kills 2)
  endif()
  # A run that fails keeps its directory, which the next one must not find.
  add_test(NAME stress.kills
           COMMAND sh -c "rm -rf stress-data && exec \"$0\" stress-data --kills ${kills}"
                   $<TARGET_FILE:updraft-stress>)
  set_tests_properties(stress.kills PROPERTIES LABELS stress TIMEOUT 900)
endif()
