# None is built by default; see docs/benchmarks.md.
add_executable(accuracy_sweep EXCLUDE_FROM_ALL
    accuracy/corners.cpp
    accuracy/counts.cpp
    accuracy/designs.cpp
    accuracy/estimates.cpp
    accuracy/laws.cpp
    accuracy/main.cpp
    accuracy/mewma.cpp
    accuracy/run_lengths.cpp
    accuracy/shewhart.cpp
    accuracy/spread.cpp)
target_link_libraries(accuracy_sweep PRIVATE ewmachart_own_code)
set_target_properties(accuracy_sweep PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

add_executable(coverage_study EXCLUDE_FROM_ALL coverage/changes.cpp coverage/cycles.cpp coverage/defaults.cpp
    coverage/main.cpp coverage/plants.cpp coverage/refits.cpp coverage/studies.cpp)
set_target_properties(coverage_study PROPERTIES UNITY_BUILD ON)
target_link_libraries(coverage_study PRIVATE ewmachart_own_code)

find_package(benchmark QUIET)
if(benchmark_FOUND)
    add_executable(speed EXCLUDE_FROM_ALL speed/designs.cpp speed/kinds.cpp speed/monitors.cpp
        speed/new_calls.cpp speed/sets.cpp)
    # A portable build is timed as the packages hold it, through the compiled target.
    target_link_libraries(speed PRIVATE benchmark::benchmark_main
        $<IF:$<BOOL:${EWMACHART_NATIVE}>,ewmachart_own_header_only,ewmachart_own_code>)
endif()

# The report compiles this itself, at -O0 and -O2. It is a target so that it is checked like the rest.
add_executable(default_fit EXCLUDE_FROM_ALL default_fit.cpp)
target_link_libraries(default_fit PRIVATE ewmachart_own_code)
