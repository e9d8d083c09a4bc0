# Settings for this project's programs and tests. None of them reaches a user of the library.
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

add_library(ewmachart_own_code INTERFACE)
target_link_libraries(ewmachart_own_code INTERFACE ewmachart::ewmachart)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
    target_compile_options(ewmachart_own_code INTERFACE
        -Wall -Wextra -Wpedantic -Wconversion -Wnon-virtual-dtor
        $<$<BOOL:${EWMACHART_WARNINGS_AS_ERRORS}>:-Werror>
        $<$<BOOL:${EWMACHART_NATIVE}>:-march=native>)
endif()
# GCC 12 reports overlaps and uninitialised values that are not there, inside std::string,
# std::optional and its own AVX-512 intrinsics (its bugs 105329, 80635 and 105593).
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    target_compile_options(ewmachart_own_code INTERFACE -Wno-restrict -Wno-maybe-uninitialized)
endif()
