# The library's dependencies, for our own build and for an installed package alike. Eigen's version
# file would refuse a newer major version than the one asked for, so that is compared here.
macro(ewmachart_find_dependencies find)
    cmake_language(CALL ${find} Eigen3 ${ARGN} NO_MODULE)
    if(Eigen3_VERSION AND Eigen3_VERSION VERSION_LESS 3.4)
        set(ewmachart_NOT_FOUND_MESSAGE "ewmachart needs Eigen 3.4 or later, but found ${Eigen3_VERSION}")
        set(ewmachart_FOUND FALSE)
        if("${find}" STREQUAL "find_dependency")
            return()  # from the package's file, so that find_package decides what follows
        endif()
        message(FATAL_ERROR "${ewmachart_NOT_FOUND_MESSAGE}")
    endif()
    cmake_language(CALL ${find} Boost 1.74 ${ARGN} CONFIG)
    cmake_language(CALL ${find} Threads ${ARGN})
endmacro()

# Saving and loading, where nlohmann/json is to be had. `name` is the target to define.
function(ewmachart_add_io name)
    if(NOT TARGET nlohmann_json::nlohmann_json)
        find_package(nlohmann_json 3.9 QUIET)
    endif()
    if(TARGET nlohmann_json::nlohmann_json AND NOT TARGET ${name})
        add_library(${name} INTERFACE ${ARGN})
        target_link_libraries(${name} INTERFACE ewmachart::ewmachart nlohmann_json::nlohmann_json)
    endif()
endfunction()
