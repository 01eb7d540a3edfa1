# Installs the libraries, the headers, and the CMake and pkg-config packages. Those find the rest
# from their own place, so they are right under any prefix and after a move.
include(CMakePackageConfigHelpers)

install(TARGETS updraft updraft_shared EXPORT updraft-targets
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/updraft TYPE INCLUDE)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/updraft)
install(EXPORT updraft-targets NAMESPACE updraft:: DESTINATION ${package_dir})
configure_file(cmake/updraft-config.cmake.in package/updraft-config.cmake @ONLY)
write_basic_package_version_file(package/updraft-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/updraft-dependencies.cmake
              ${PROJECT_BINARY_DIR}/package/updraft-config.cmake
              ${PROJECT_BINARY_DIR}/package/updraft-config-version.cmake
        DESTINATION ${package_dir})

cmake_path(RELATIVE_PATH CMAKE_INSTALL_PREFIX
           BASE_DIRECTORY ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig OUTPUT_VARIABLE pc_to_prefix)
cmake_path(RELATIVE_PATH CMAKE_INSTALL_FULL_INCLUDEDIR
           BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE prefix_to_include)
set(private_modules "absl_flat_hash_map fmt liblz4")
if(UPDRAFT_HAS_URING)
  string(APPEND private_modules " liburing")
endif()
list(TRANSFORM UPDRAFT_CXX_RUNTIME PREPEND -l OUTPUT_VARIABLE runtime_flags)
list(JOIN runtime_flags " " runtime_flags)
configure_file(cmake/updraft.pc.in package/updraft.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/package/updraft.pc
        DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
