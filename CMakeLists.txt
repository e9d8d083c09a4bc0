cmake_minimum_required(VERSION 3.21)
project(ewmachart VERSION 0.4.0 LANGUAGES CXX
    DESCRIPTION "EWMA control charts with a guaranteed false-alarm rate")

option(EWMACHART_BUILD_PROGRAM "Build the ewmachart program" ${PROJECT_IS_TOP_LEVEL})
option(EWMACHART_BUILD_EXAMPLES "Build the example programs" ${PROJECT_IS_TOP_LEVEL})
option(EWMACHART_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(EWMACHART_BUILD_COMPILED "Build and install ewmachart::compiled even if nothing links it"
    ${EWMACHART_BUILD_PROGRAM})
option(EWMACHART_BUILD_PYTHON "Build the Python package's extension" OFF)
option(EWMACHART_BUILD_BENCHMARKS "Build the benchmarks and the accuracy sweep" OFF)
option(EWMACHART_BUILD_FUZZERS "Build the libFuzzer targets (Clang)" OFF)
option(EWMACHART_INSTALL "Provide install rules" ${PROJECT_IS_TOP_LEVEL})
option(EWMACHART_NATIVE "Build our own programs for this machine's vector instructions" OFF)
option(EWMACHART_WARNINGS_AS_ERRORS "Treat warnings in our own programs as errors" OFF)

include(cmake/dependencies.cmake)
ewmachart_find_dependencies(find_package REQUIRED)

include(GNUInstallDirs)
add_library(ewmachart INTERFACE)
add_library(ewmachart::ewmachart ALIAS ewmachart)
target_include_directories(ewmachart INTERFACE
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(ewmachart INTERFACE cxx_std_20)
target_link_libraries(ewmachart INTERFACE Eigen3::Eigen Boost::headers Threads::Threads)

# Optimised in every configuration, so that a user's debug build runs at full speed.
add_library(ewmachart_compiled STATIC cmake/compiled/kinds.cpp cmake/compiled/reports.cpp
    cmake/compiled/solvers.cpp)
add_library(ewmachart::compiled ALIAS ewmachart_compiled)
target_link_libraries(ewmachart_compiled PUBLIC ewmachart)
target_compile_definitions(ewmachart_compiled PUBLIC EWMACHART_COMPILED
    PRIVATE NDEBUG EWMACHART_DETAIL_IN_TARGET)
target_compile_options(ewmachart_compiled PRIVATE
    "$<$<CXX_COMPILER_ID:GNU,Clang,AppleClang>:-O2;-ffunction-sections>" $<$<CXX_COMPILER_ID:GNU>:-Wno-psabi>)
set_target_properties(ewmachart_compiled PROPERTIES OUTPUT_NAME ewmachart EXPORT_NAME compiled
    POSITION_INDEPENDENT_CODE ON VISIBILITY_INLINES_HIDDEN ON
    EXCLUDE_FROM_ALL $<NOT:$<BOOL:${EWMACHART_BUILD_COMPILED}>>)

ewmachart_add_io(ewmachart_io)
if(TARGET ewmachart_io)
    add_library(ewmachart::io ALIAS ewmachart_io)
    target_sources(ewmachart_compiled PRIVATE cmake/compiled/files.cpp)
    target_include_directories(ewmachart_compiled SYSTEM PRIVATE
        $<TARGET_PROPERTY:nlohmann_json::nlohmann_json,INTERFACE_INCLUDE_DIRECTORIES>)
endif()

if(EWMACHART_INSTALL)
    include(cmake/install.cmake)
endif()

if(EWMACHART_BUILD_PROGRAM OR EWMACHART_BUILD_EXAMPLES OR EWMACHART_BUILD_TESTS
   OR EWMACHART_BUILD_BENCHMARKS OR EWMACHART_BUILD_PYTHON)
    include(cmake/own_code.cmake)
endif()
if(EWMACHART_BUILD_PROGRAM)
    add_subdirectory(app)
endif()
if(EWMACHART_BUILD_PYTHON)
    add_subdirectory(python)
endif()
if(EWMACHART_BUILD_EXAMPLES)
    add_subdirectory(examples)
endif()
if(EWMACHART_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
if(EWMACHART_BUILD_FUZZERS)
    add_subdirectory(tests/fuzz)
endif()
if(EWMACHART_BUILD_BENCHMARKS)
    add_subdirectory(benchmarks)
endif()
