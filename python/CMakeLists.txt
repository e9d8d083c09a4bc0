find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)

pybind11_add_module(ewmachart_python NO_EXTRAS src/core.cpp)
target_link_libraries(ewmachart_python PRIVATE ewmachart_own_code ewmachart::io)
target_compile_definitions(ewmachart_python PRIVATE EWMACHART_VERSION="${PROJECT_VERSION}")
optimise_at(2 ewmachart_python)
set_target_properties(ewmachart_python PROPERTIES
    OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/ewmachart)
install(TARGETS ewmachart_python DESTINATION . COMPONENT python EXCLUDE_FROM_ALL)

# With these copies, the package can be imported from the build folder.
file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ewmachart/*.py)
foreach(module IN LISTS modules)
    configure_file(${module} ${module} COPYONLY)
endforeach()
