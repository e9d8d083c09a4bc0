find_package(Catch2 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)

# In groups, so that the slow headers are not read once a file.
set(first_group
    chart/monitor.cpp
    detail/numerics.cpp
    kinds/gauge.cpp
    phase1/causes.cpp
    phase1/classical.cpp
    phase1/robust.cpp
    run_length/non_normal.cpp
    run_length/normal.cpp)
set(second_group
    design/carl.cpp
    design/estimator_laws.cpp
    kinds/automatic.cpp
    kinds/counts.cpp
    kinds/default_chart.cpp
    kinds/expectation.cpp
    design/design.cpp
    design/fit.cpp
    kinds/multivariate.cpp
    kinds/ranks.cpp
    design/risk.cpp
    kinds/serial.cpp
    design/shewhart.cpp
    design/spread.cpp
    design/together.cpp
    chart/instrument.cpp
    study/study.cpp)
# These run briefly, and would take longer to optimise.
set(brief_group
    arguments.cpp
    chart/changes.cpp
    chart/spread.cpp
    chart/steps.cpp
    io/chart_file.cpp
    kinds/fitted.cpp
    monitoring/bands.cpp
    monitoring/incidents.cpp
    monitoring/refits.cpp
    monitoring/runs.cpp
    report/report.cpp
    scalar_types.cpp)
set_source_files_properties(${brief_group} cli/reader.cpp PROPERTIES UNITY_GROUP brief)
set_source_files_properties(${first_group} PROPERTIES UNITY_GROUP first)
set_source_files_properties(${second_group} PROPERTIES UNITY_GROUP second)

list(APPEND CMAKE_MODULE_PATH ${Catch2_DIR})
include(Catch)
if(TARGET Catch2::Catch2WithMain)
    set(catch_main Catch2::Catch2WithMain)
else()
    set(catch_main ewmachart_catch_main)
    add_library(${catch_main} STATIC main.cpp)
    target_link_libraries(${catch_main} PUBLIC Catch2::Catch2)
    optimise_at(0 ${catch_main})
endif()

function(add_catch_tests name level)
    add_executable(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    target_include_directories(${name} PRIVATE . ${PROJECT_SOURCE_DIR}/examples/papers
        ${PROJECT_SOURCE_DIR}/benchmarks/coverage)
    target_compile_definitions(${name} PRIVATE
        EWMACHART_CATCH_VERSION=${Catch2_VERSION_MAJOR}
        EWMACHART_REFERENCE_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/reference")
    target_link_libraries(${name} PRIVATE ewmachart_own_code ${catch_main})
    optimise_at(${level} ${name})
    catch_discover_tests(${name} TEST_SPEC "~[long]")
endfunction()

add_catch_tests(library_tests 1 allocations.cpp ${first_group} ${second_group})
catch_discover_tests(library_tests TEST_SPEC "[long]" PROPERTIES LABELS long)
add_catch_tests(brief_tests 0 ${brief_group})
target_link_libraries(brief_tests PRIVATE ewmachart::io)
if(EWMACHART_BUILD_PROGRAM)
    target_sources(brief_tests PRIVATE cli/reader.cpp)
    target_link_libraries(brief_tests PRIVATE ewmachart_reader)
endif()

# All that the tests without the label "long" need.
add_custom_target(quick_tests)
add_dependencies(quick_tests library_tests brief_tests)

if(EWMACHART_BUILD_EXAMPLES)
    foreach(name IN ITEMS batches guaranteed_chart report streaming_monitor)
        add_test(NAME "example: ${name}" COMMAND ${name})
        set_tests_properties("example: ${name}" PROPERTIES LABELS long)
    endforeach()
    foreach(paper IN ITEMS diko maravelakis steiner yao zwetsloot-quick)
        add_test(NAME "tables: ${paper}" COMMAND paper_tables ${paper})
        set_tests_properties("tables: ${paper}" PROPERTIES LABELS long)
    endforeach()
endif()

if(EWMACHART_BUILD_PROGRAM)
    # Further arguments are NAME=VALUE, for the test's environment.
    function(add_program_test name)
        add_test(NAME "program: ${name}" COMMAND Python3::Interpreter -B -m unittest test_${name}
            WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/cli)
        set_property(TEST "program: ${name}" PROPERTY ENVIRONMENT EWMACHART=$<TARGET_FILE:ewmachart_program> ${ARGN})
    endfunction()
    foreach(name IN ITEMS automatic baselines cells commands counts cuts cycles defaults doubts exports feeds files incidents layout manual
            odd_rows outputs pictures pinned
            public_data plants real_data refits remembering running sets shewhart spread status summaries tables times unattended workbooks)
        add_program_test(${name})
    endforeach()
    add_dependencies(quick_tests ewmachart_program)
    if(EWMACHART_BUILD_EXAMPLES)
        add_program_test(service SERVICE=$<TARGET_FILE:service>)
        set_tests_properties("program: service" PROPERTIES LABELS long)
    endif()
    foreach(name IN ITEMS cuts defaults doubts exports incidents layout plants refits status unattended)
        set_tests_properties("program: ${name}" PROPERTIES LABELS long)
    endforeach()
    set_tests_properties("program: exports" "program: layout" "program: public_data" PROPERTIES SKIP_REGULAR_EXPRESSION "skipped=")
endif()

# The C++ in the manual is compiled and run.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/docs/*.md)
add_custom_command(OUTPUT manual_code.cpp
    COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/extract_manual_code.py manual_code.cpp ${pages}
    DEPENDS extract_manual_code.py ${pages})
add_executable(manual_code ${CMAKE_CURRENT_BINARY_DIR}/manual_code.cpp)
optimise_at(0 manual_code)
target_link_libraries(manual_code PRIVATE ewmachart_own_code ewmachart::io)
add_test(NAME "the manual's code" COMMAND manual_code)
set_tests_properties("the manual's code" PROPERTIES LABELS long)

if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    foreach(name IN ITEMS fast_math late_call no_exceptions)
        add_executable(${name} portability/${name}.cpp)
        target_link_libraries(${name} PRIVATE ewmachart_own_header_only)
        add_test(NAME "portability: ${name}" COMMAND ${name})
        set_tests_properties("portability: ${name}" PROPERTIES LABELS long)
    endforeach()
    add_test(NAME "a misuse of fit gives a short message" COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
        -DCOMPILER=${CMAKE_CXX_COMPILER} -DBOOST=${Boost_INCLUDE_DIRS} -P ${CMAKE_CURRENT_SOURCE_DIR}/packaging/check_misuse.cmake)
    set_tests_properties("a misuse of fit gives a short message" PROPERTIES LABELS long)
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
    set_tests_properties("packaging: ${way}" PROPERTIES LABELS "packaging;long")
endforeach()
