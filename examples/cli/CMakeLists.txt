find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

# The reader and the chart-file loader, which the tests and the fuzzers link too.
add_library(ewmachart_io STATIC
    chart_file.cpp
    input/byte_source.cpp
    input/columns.cpp
    input/fields.cpp
    input/layout.cpp
    input/line_reader.cpp
    input/numbers.cpp
    input/subgroup_reader.cpp
    input/table_guess.cpp
    text.cpp)
target_include_directories(ewmachart_io PUBLIC .)
target_link_libraries(ewmachart_io PUBLIC ewmachart_own_code nlohmann_json::nlohmann_json)
set_target_properties(ewmachart_io PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# Sources are compiled in two groups, so that the solvers are instantiated once, not once a file.
set(front_end
    arguments.cpp
    conflicts.cpp
    distributions.cpp
    main.cpp
    output/figure.cpp
    output/files.cpp
    output/summary.cpp
    output/trace.cpp)
set(charting
    charted_file.cpp
    commands/arl.cpp
    commands/design.cpp
    commands/monitor.cpp
    commands/plan.cpp
    designer.cpp
    model.cpp
    output/curves.cpp
    output/point_log.cpp
    output/report.cpp
    output/results.cpp
    subgroup_values.cpp)
set_source_files_properties(${front_end} PROPERTIES UNITY_GROUP front_end)
set_source_files_properties(${charting} PROPERTIES UNITY_GROUP charting)

add_executable(ewmachart_program ${charting} ${front_end})
target_link_libraries(ewmachart_program PRIVATE ewmachart_io CLI11::CLI11)
target_compile_definitions(ewmachart_program PRIVATE EWMACHART_VERSION="${PROJECT_VERSION}")
set_target_properties(ewmachart_program PROPERTIES
    OUTPUT_NAME ewmachart
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}
    UNITY_BUILD ON
    UNITY_BUILD_MODE GROUP)
if(EWMACHART_INSTALL)
    install(TARGETS ewmachart_program OPTIONAL)
endif()
