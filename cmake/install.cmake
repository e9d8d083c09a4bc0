include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/ewmachart)
set(compiled_library
    ${CMAKE_INSTALL_LIBDIR}/${CMAKE_STATIC_LIBRARY_PREFIX}ewmachart${CMAKE_STATIC_LIBRARY_SUFFIX})

# The file finds the prefix from where it lies, so that an unpacked tarball works anywhere.
function(install_pkg_config pc_name pc_requires pc_cflags pc_libs)
    file(RELATIVE_PATH pc_prefix ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
    configure_file(cmake/ewmachart.pc.in ${pc_name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)
endfunction()

# `folder` is under the prefix, unless it was given as an absolute path.
function(pkg_config_path result folder)
    cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY "\${prefix}" OUTPUT_VARIABLE path)
    set(${result} ${path} PARENT_SCOPE)
endfunction()
pkg_config_path(pc_include ${CMAKE_INSTALL_INCLUDEDIR})
pkg_config_path(pc_lib ${CMAKE_INSTALL_LIBDIR})

install(DIRECTORY include/ TYPE INCLUDE)
install(TARGETS ewmachart EXPORT ewmachart-targets)
install(EXPORT ewmachart-targets NAMESPACE ewmachart:: DESTINATION ${package_folder})
install_pkg_config(ewmachart "eigen3 >= 3.4" "-I${pc_include} -pthread" -pthread)
install_pkg_config(ewmachart-io "ewmachart, nlohmann_json >= 3.9" "" "")
if(EWMACHART_BUILD_COMPILED)
    install(TARGETS ewmachart_compiled EXPORT ewmachart-compiled-targets OPTIONAL)
    install(EXPORT ewmachart-compiled-targets NAMESPACE ewmachart:: DESTINATION ${package_folder})
    install_pkg_config(ewmachart-compiled ewmachart -DEWMACHART_COMPILED "-L${pc_lib} -lewmachart")
endif()

configure_package_config_file(cmake/ewmachart-config.cmake.in ewmachart-config.cmake
    INSTALL_DESTINATION ${package_folder} PATH_VARS compiled_library)
write_basic_package_version_file(ewmachart-config-version.cmake
    COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)
install(FILES cmake/dependencies.cmake ${PROJECT_BINARY_DIR}/ewmachart-config.cmake
    ${PROJECT_BINARY_DIR}/ewmachart-config-version.cmake DESTINATION ${package_folder})
install(FILES LICENSE README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN Doxyfile EXCLUDE)
install(DIRECTORY examples/data DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples)

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB TGZ)
    set(CPACK_PACKAGE_CONTACT "The ewmachart developers")
    set(CPACK_PACKAGE_DESCRIPTION "A command-line program, and a C++20 library with CMake and pkg-config files.")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION science)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "libeigen3-dev (>= 3.4), libboost-dev (>= 1.74)")
    set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "nlohmann-json3-dev (>= 3.9)")
    set(CPACK_DEBIAN_PACKAGE_SUGGESTS bash-completion)
    include(CPack)
endif()
