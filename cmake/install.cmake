include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/updraft)
install(TARGETS updraft EXPORT updraft-targets)
install(DIRECTORY include/updraft TYPE INCLUDE)
install(EXPORT updraft-targets NAMESPACE updraft:: DESTINATION ${package_dir})
write_basic_package_version_file(updraft-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/updraft-config.cmake cmake/updraft-dependencies.cmake
              ${PROJECT_BINARY_DIR}/updraft-config-version.cmake
        DESTINATION ${package_dir})
