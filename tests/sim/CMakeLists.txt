file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(updraft-sim ${sources})
target_link_libraries(updraft-sim PRIVATE updraft_test_support)
target_compile_options(updraft-sim PRIVATE -O1)

set(power_cuts 1000)
if(UPDRAFT_SANITIZE)
  set(power_cuts 0)  # There is time for one history.
endif()
add_test(NAME sim.power_cuts COMMAND updraft-sim 1 ${power_cuts})
set_tests_properties(sim.power_cuts PROPERTIES LABELS sim TIMEOUT 900 COST 100)
