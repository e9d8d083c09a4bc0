foreach(name IN ITEMS batches guaranteed_chart report streaming_monitor)
    add_executable(${name} ${name}.cpp)
    target_link_libraries(${name} PRIVATE ewmachart_own_code)
endforeach()

if(TARGET ewmachart::io)
    add_executable(service service.cpp)
    target_link_libraries(service PRIVATE ewmachart_own_code ewmachart::io)
    optimise_at(0 service)
endif()

add_executable(paper_tables
    papers/diko.cpp
    papers/main.cpp
    papers/maravelakis.cpp
    papers/robust_extensions.cpp
    papers/steiner.cpp
    papers/yao.cpp
    papers/zwetsloot.cpp)
target_link_libraries(paper_tables PRIVATE ewmachart_own_code)
target_compile_definitions(paper_tables PRIVATE
    EWMACHART_REFERENCE_FOLDER="${PROJECT_SOURCE_DIR}/tests/reference")
set_target_properties(paper_tables PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
optimise_at(1 paper_tables)
