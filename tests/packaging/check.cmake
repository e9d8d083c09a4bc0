# Builds and runs the project in this folder against the library, obtained in one of three ways.
function(run)
    execute_process(COMMAND ${ARGV} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${WORK})
set(common -DCMAKE_CXX_COMPILER=${COMPILER} --no-warn-unused-cli)
foreach(package IN ITEMS Catch2 CLI11 nlohmann_json benchmark Python3)
    list(APPEND common -DCMAKE_DISABLE_FIND_PACKAGE_${package}=ON)
endforeach()

if(WAY STREQUAL "installed")
    run(${CMAKE_COMMAND} -S ${SOURCE} -B ${WORK}/library ${common} -DEWMACHART_BUILD_PROGRAM=OFF
        -DEWMACHART_BUILD_EXAMPLES=OFF -DEWMACHART_BUILD_TESTS=OFF)
    run(${CMAKE_COMMAND} --install ${WORK}/library --prefix ${WORK}/prefix)
    list(APPEND common -DCMAKE_PREFIX_PATH=${WORK}/prefix)
elseif(WAY STREQUAL "fetched")
    # A repository of the working tree, so that uncommitted changes are tested too.
    file(COPY ${SOURCE}/CMakeLists.txt ${SOURCE}/cmake ${SOURCE}/include DESTINATION ${WORK}/origin)
    set(SOURCE ${WORK}/origin)
    set(git git -C ${SOURCE} -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false)
    run(${git} init --quiet --initial-branch=main)
    run(${git} add .)
    run(${git} commit --quiet --message=test)
endif()

run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR} -B ${WORK}/user ${common} -DWAY=${WAY} -DSOURCE=${SOURCE})
run(${CMAKE_COMMAND} --build ${WORK}/user)
run(${WORK}/user/user)
