enable_language(C)

# It links the shared library, as a binding would.
add_executable(updraft-c-test main.c support.c callbacks_test.c database_test.c misuse_test.c
               records_test.c)
target_include_directories(updraft-c-test PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_definitions(updraft-c-test PRIVATE _XOPEN_SOURCE=700)
target_compile_options(updraft-c-test PRIVATE -O0 -Wpedantic -Wstrict-prototypes)
target_link_libraries(updraft-c-test PRIVATE updraft::shared)

set(groups callbacks database misuse records)
# Sanitizers end the program when an allocation fails.
if(NOT UPDRAFT_SANITIZE)
  list(APPEND groups out_of_memory)
endif()
foreach(group IN LISTS groups)
  add_test(NAME c.${group} COMMAND updraft-c-test ${group})
  set_tests_properties(c.${group} PROPERTIES LABELS c TIMEOUT 300)
endforeach()

add_test(NAME c.exports
         COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/exports_test.sh ${PROJECT_SOURCE_DIR}/include/updraft
                 $<TARGET_FILE:updraft> $<TARGET_FILE:updraft_shared> $<TARGET_FILE:updraft-c-test>)
