find_package(Catch2 REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

# Two groups, so that the solvers are instantiated twice and not once a file.
set(first_group
    chart/monitor.cpp
    detail/numerics.cpp
    model/gauge.cpp
    phase1/classical.cpp
    phase1/robust.cpp
    run_length/non_normal.cpp
    run_length/normal.cpp)
set(second_group
    carl/carl.cpp
    design/design.cpp
    design/fit.cpp
    model/instrument.cpp
    study/study.cpp)
set_source_files_properties(${first_group} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_group} PROPERTIES UNITY_GROUP second)

add_executable(library_tests ${first_group} ${second_group} scalar_types.cpp)
set_target_properties(library_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(library_tests PRIVATE . ${PROJECT_SOURCE_DIR}/examples/papers)
target_compile_definitions(library_tests PRIVATE
    EWMACHART_CATCH_VERSION=${Catch2_VERSION_MAJOR}
    EWMACHART_REFERENCE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/reference")
target_link_libraries(library_tests PRIVATE ewmachart_own_code)
if(Catch2_VERSION VERSION_LESS 3)
    target_sources(library_tests PRIVATE main.cpp)
    set_source_files_properties(main.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
    target_link_libraries(library_tests PRIVATE Catch2::Catch2)
else()
    target_link_libraries(library_tests PRIVATE Catch2::Catch2WithMain)
endif()
if(EWMACHART_BUILD_PROGRAM)
    target_sources(library_tests PRIVATE cli/reader.cpp)
    set_source_files_properties(cli/reader.cpp PROPERTIES UNITY_GROUP first)
    target_link_libraries(library_tests PRIVATE ewmachart_io)
endif()
list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)
catch_discover_tests(library_tests)

if(EWMACHART_BUILD_EXAMPLES)
    foreach(name IN ITEMS batches guaranteed_chart streaming_monitor)
        add_test(NAME "example: ${name}" COMMAND ${name})
    endforeach()
    foreach(paper IN ITEMS diko maravelakis steiner yao zwetsloot-quick)
        add_test(NAME "tables: ${paper}" COMMAND paper_tables ${paper})
    endforeach()
endif()

if(EWMACHART_BUILD_PROGRAM)
    foreach(name IN ITEMS commands files pictures public_data release running)
        add_test(NAME "program: ${name}" COMMAND Python3::Interpreter -B -m unittest test_${name}
            WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
        set_tests_properties("program: ${name}" PROPERTIES
            ENVIRONMENT "EWMACHART=$<TARGET_FILE:ewmachart_program>;RELEASED_MANUAL=$<TARGET_FILE:released_manual_code>")
    endforeach()
    set_tests_properties("program: public_data" PROPERTIES SKIP_REGULAR_EXPRESSION "skipped=")
endif()

# The C++ in the manual is compiled and run: today's, and the release's.
function(add_manual name)
    add_custom_command(OUTPUT ${name}_code.cpp
        COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/extract_manual_code.py ${name}_code.cpp ${ARGN}
        DEPENDS extract_manual_code.py ${ARGN})
    add_executable(${name}_code ${CMAKE_CURRENT_BINARY_DIR}/${name}_code.cpp)
    target_link_libraries(${name}_code PRIVATE ewmachart_own_code)
    target_compile_options(${name}_code PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O1>)
endfunction()
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
add_manual(manual ${pages})
add_manual(released_manual ${CMAKE_CURRENT_SOURCE_DIR}/release/manual.md)
add_test(NAME "the manual's code" COMMAND manual_code)

foreach(way IN ITEMS installed subdirectory fetched)
    add_test(NAME "packaging: ${way}" COMMAND ${CMAKE_COMMAND} -DWAY=${way} -DSOURCE=${PROJECT_SOURCE_DIR}
        -DWORK=${CMAKE_CURRENT_BINARY_DIR}/packaging/${way} -DCOMPILER=${CMAKE_CXX_COMPILER}
        -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/check.cmake)
    set_tests_properties("packaging: ${way}" PROPERTIES LABELS packaging)
endforeach()
