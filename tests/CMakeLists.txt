find_package(Catch2 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

# Two groups, so that the slow headers are read twice and not once a file.
set(first_group
    chart/monitor.cpp
    chart/steps.cpp
    detail/numerics.cpp
    model/gauge.cpp
    phase1/causes.cpp
    phase1/classical.cpp
    phase1/robust.cpp
    run_length/non_normal.cpp
    run_length/normal.cpp)
set(second_group
    arguments.cpp
    carl/carl.cpp
    design/design.cpp
    design/fit.cpp
    design/ranks.cpp
    design/serial.cpp
    model/instrument.cpp
    study/study.cpp)
set_source_files_properties(${first_group} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_group} PROPERTIES UNITY_GROUP second)

add_executable(library_tests ${first_group} ${second_group} scalar_types.cpp)
set_target_properties(library_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
target_include_directories(library_tests PRIVATE . ${PROJECT_SOURCE_DIR}/examples/papers
    ${PROJECT_SOURCE_DIR}/benchmarks/coverage)
target_compile_definitions(library_tests PRIVATE
    EWMACHART_CATCH_VERSION=${Catch2_VERSION_MAJOR}
    EWMACHART_REFERENCE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/reference")
target_link_libraries(library_tests PRIVATE ewmachart_own_code)
optimise_at(1 library_tests)
set_source_files_properties(main.cpp scalar_types.cpp PROPERTIES
    COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU,Clang>:-O0>)
if(TARGET Catch2::Catch2WithMain)
    target_link_libraries(library_tests PRIVATE Catch2::Catch2WithMain)
else()
    target_sources(library_tests PRIVATE main.cpp)
    target_link_libraries(library_tests PRIVATE Catch2::Catch2)
endif()
if(EWMACHART_BUILD_PROGRAM)
    target_sources(library_tests PRIVATE cli/reader.cpp io/chart_file.cpp)
    set_source_files_properties(cli/reader.cpp io/chart_file.cpp PROPERTIES UNITY_GROUP first)
    target_link_libraries(library_tests PRIVATE ewmachart_reader ewmachart::io)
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
    # Further arguments are NAME=VALUE, for the test's environment.
    function(add_program_test name)
        add_test(NAME "program: ${name}" COMMAND Python3::Interpreter -B -m unittest test_${name}
            WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
        set_property(TEST "program: ${name}" PROPERTY ENVIRONMENT EWMACHART=$<TARGET_FILE:ewmachart_program> ${ARGN})
    endfunction()
    foreach(name IN ITEMS commands files pictures public_data real_data running)
        add_program_test(${name})
    endforeach()
    add_program_test(release RELEASED_MANUAL=$<TARGET_FILE:released_manual_code>)
    if(EWMACHART_BUILD_EXAMPLES)
        add_program_test(service SERVICE=$<TARGET_FILE:service>)
    endif()
    set_tests_properties("program: public_data" PROPERTIES SKIP_REGULAR_EXPRESSION "skipped=")
endif()

# The C++ in the manual is compiled and run: today's, and the release's.
function(add_manual name)
    add_custom_command(OUTPUT ${name}_code.cpp
        COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/extract_manual_code.py ${name}_code.cpp ${ARGN}
        DEPENDS extract_manual_code.py ${ARGN})
    add_executable(${name}_code ${CMAKE_CURRENT_BINARY_DIR}/${name}_code.cpp)
    optimise_at(0 ${name}_code)
endfunction()
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
add_manual(manual ${pages})
add_manual(released_manual ${CMAKE_CURRENT_SOURCE_DIR}/release/manual.md)
target_link_libraries(manual_code PRIVATE ewmachart_own_code ewmachart::io)
target_link_libraries(released_manual_code PRIVATE ewmachart_own_header_only)
add_test(NAME "the manual's code" COMMAND manual_code)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    foreach(name IN ITEMS fast_math late_call no_exceptions)
        add_executable(${name} portability/${name}.cpp)
        target_link_libraries(${name} PRIVATE ewmachart_own_header_only)
        add_test(NAME "portability: ${name}" COMMAND ${name})
    endforeach()
    target_link_libraries(late_call PRIVATE ewmachart::compiled)
    target_compile_options(fast_math PRIVATE -ffast-math "$<$<CXX_COMPILER_ID:Clang>:-Wno-unknown-warning-option;-Wno-nan-infinity-disabled>")
    target_compile_options(no_exceptions PRIVATE -fno-exceptions)
    set_tests_properties("portability: no_exceptions" PROPERTIES PASS_REGULAR_EXPRESSION "value = nan must be")
endif()

set(ways installed subdirectory fetched)
if(EWMACHART_BUILD_PROGRAM AND EWMACHART_BUILD_COMPILED AND EWMACHART_INSTALL)
    list(APPEND ways compiled)
endif()
foreach(way IN LISTS ways)
    add_test(NAME "packaging: ${way}" COMMAND ${CMAKE_COMMAND} -DWAY=${way} -DSOURCE=${PROJECT_SOURCE_DIR}
        -DWORK=${CMAKE_CURRENT_BINARY_DIR}/packaging/${way} -DCOMPILER=${CMAKE_CXX_COMPILER}
        -DBUILD=${PROJECT_BINARY_DIR} -DEIGEN=${Eigen3_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/check.cmake)
    set_tests_properties("packaging: ${way}" PROPERTIES LABELS packaging)
endforeach()
