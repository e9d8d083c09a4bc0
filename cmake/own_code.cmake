# Settings for this project's programs and tests. None of them reaches a user of the library.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

set(own_options)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    list(APPEND own_options -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Wnon-virtual-dtor
        $<$<BOOL:${EWMACHART_WARNINGS_AS_ERRORS}>:-Werror>
        $<$<BOOL:${EWMACHART_NATIVE}>:-march=native>)
endif()
# GCC 12 reports overlaps and uninitialised values that are not there, inside std::string,
# std::optional and its own AVX-512 intrinsics (its bugs 105329, 80635 and 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    list(APPEND own_options -Wno-restrict -Wno-maybe-uninitialized)
endif()
target_compile_options(ewmachart_compiled PRIVATE ${own_options})

add_library(ewmachart_own_header_only INTERFACE)
target_link_libraries(ewmachart_own_header_only INTERFACE ewmachart::ewmachart)
target_compile_options(ewmachart_own_header_only INTERFACE ${own_options})

add_library(ewmachart_own_code INTERFACE)
target_link_libraries(ewmachart_own_code INTERFACE ewmachart_own_header_only ewmachart::compiled)

# The heavy work is in the compiled target, so most of our own code needs little optimising.
function(optimise_at level)
    foreach(target IN LISTS ARGN)
        target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU,Clang>:-O${level}>)
    endforeach()
endfunction()
