find_package(CLI11 REQUIRED)
find_package(date REQUIRED)
find_package(EXPAT REQUIRED)
find_package(FastFloat REQUIRED)
find_package(Iconv REQUIRED)
find_package(PkgConfig REQUIRED)
# It needs only zlib. libzip would load a cryptographic library at every start.
pkg_check_modules(minizip REQUIRED IMPORTED_TARGET GLOBAL minizip)
find_package(nlohmann_json 3.9 REQUIRED)

# The reader, which the tests and the fuzzers link too.
file(GLOB reader_sources CONFIGURE_DEPENDS input/*.cpp support/*.cpp)
add_library(ewmachart_reader STATIC ${reader_sources})
target_include_directories(ewmachart_reader PUBLIC .)
target_link_libraries(ewmachart_reader PUBLIC ewmachart_own_header_only FastFloat::fast_float Iconv::Iconv
    PRIVATE date::date EXPAT::EXPAT PkgConfig::minizip)
# Months and AM are then read by the date library, whatever the C++ runtime can do. The reader
# needs only the library's types, and so skips its definitions.
target_compile_definitions(ewmachart_reader PRIVATE ONLY_C_LOCALE=1 EWMACHART_COMPILED)
set_target_properties(ewmachart_reader PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# In so large a unit the compiler would stop inlining before it came to the loop over rows.
set_source_files_properties(input/subgroup_reader.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# Sources are compiled in groups, so that each slow header is read once.
file(GLOB parser CONFIGURE_DEPENDS main.cpp request/*.cpp)
file(GLOB charting CONFIGURE_DEPENDS charting/*.cpp commands/*.cpp output/*.cpp running/*.cpp)
set_source_files_properties(${parser} PROPERTIES UNITY_GROUP parser)
set_source_files_properties(${charting} PROPERTIES UNITY_GROUP charting)

add_executable(ewmachart_program ${charting} ${parser})
target_link_libraries(ewmachart_program PRIVATE ewmachart_reader ewmachart::compiled ewmachart::io CLI11::CLI11)
optimise_at(1 ewmachart_program)
# Loading the C++ runtime would take a third of a short run.
include(CheckLinkerFlag)
check_linker_flag(CXX "-static-libstdc++;-static-libgcc" EWMACHART_HAS_STATIC_RUNTIME)
if(EWMACHART_HAS_STATIC_RUNTIME AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_link_options(ewmachart_program PRIVATE -static-libstdc++ -static-libgcc)
endif()
target_compile_definitions(ewmachart_program PRIVATE EWMACHART_VERSION="${PROJECT_VERSION}")
set_target_properties(ewmachart_program PROPERTIES
    OUTPUT_NAME ewmachart
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    UNITY_BUILD ON
    UNITY_BUILD_MODE GROUP)
if(EWMACHART_INSTALL)
    install(TARGETS ewmachart_program OPTIONAL)
    if(NOT CMAKE_CROSSCOMPILING)
        add_custom_command(TARGET ewmachart_program POST_BUILD
            COMMAND ewmachart_program --man-page > ewmachart.1
            COMMAND ewmachart_program --completion > ewmachart.bash
            BYPRODUCTS ewmachart.1 ewmachart.bash)
        install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ewmachart.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1 OPTIONAL)
        install(FILES ${CMAKE_CURRENT_BINARY_DIR}/ewmachart.bash RENAME ewmachart
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions OPTIONAL)
    endif()
endif()
