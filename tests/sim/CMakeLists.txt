file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(updraft-sim ${sources})
target_link_libraries(updraft-sim PRIVATE updraft_test_support)
target_compile_options(updraft-sim PRIVATE -O1)

# A sanitizer has time for one history.
add_test(NAME sim.power_cuts COMMAND updraft-sim 1 $<IF:$<BOOL:${UPDRAFT_SANITIZE}>,0,3000>)
set_tests_properties(sim.power_cuts PROPERTIES LABELS sim TIMEOUT 900 COST 100)
