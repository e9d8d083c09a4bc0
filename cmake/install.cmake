include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/ewmachart)

install(DIRECTORY include/ TYPE INCLUDE)
install(TARGETS ewmachart EXPORT ewmachart-targets)
install(EXPORT ewmachart-targets NAMESPACE ewmachart:: DESTINATION ${package_folder})
write_basic_package_version_file(${PROJECT_BINARY_DIR}/ewmachart-config-version.cmake
    COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/ewmachart-config.cmake ${PROJECT_BINARY_DIR}/ewmachart-config-version.cmake
    DESTINATION ${package_folder})
install(FILES LICENSE TYPE DOC)
