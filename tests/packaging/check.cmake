# Builds and runs the project in this folder against the library, obtained in one of several ways.
function(run)
    execute_process(COMMAND ${ARGV} COMMAND_ERROR_IS_FATAL ANY)
endfunction()

file(REMOVE_RECURSE ${WORK})
set(common -DCMAKE_CXX_COMPILER=${COMPILER} --no-warn-unused-cli)
foreach(package IN ITEMS Catch2 CLI11 nlohmann_json benchmark Python3)
    list(APPEND common -DCMAKE_DISABLE_FIND_PACKAGE_${package}=ON)
endforeach()

if(WAY STREQUAL "installed")
    # Eigen as its fifth version describes itself, which refuses a request for any other major one.
    include(CMakePackageConfigHelpers)
    write_basic_package_version_file(${WORK}/eigen/Eigen3ConfigVersion.cmake VERSION 5.0.0
        COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
    file(WRITE ${WORK}/eigen/Eigen3Config.cmake "include(${EIGEN}/Eigen3Config.cmake)\n"
        "file(TOUCH ${WORK}/eigen/found-by-\${PROJECT_NAME})\n")
    list(APPEND common -DEigen3_DIR=${WORK}/eigen)
    run(${CMAKE_COMMAND} -S ${SOURCE} -B ${WORK}/library ${common} -DEWMACHART_BUILD_PROGRAM=OFF
        -DEWMACHART_BUILD_EXAMPLES=OFF -DEWMACHART_BUILD_TESTS=OFF)
    run(${CMAKE_COMMAND} --install ${WORK}/library --prefix ${WORK}/prefix)
    list(APPEND common -DCMAKE_PREFIX_PATH=${WORK}/prefix)
    # With too old an Eigen the package is not found, and a project that can do without it goes on.
    write_basic_package_version_file(${WORK}/old/Eigen3ConfigVersion.cmake VERSION 3.3.9
        COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
    file(WRITE ${WORK}/old/Eigen3Config.cmake "")
    run(${CMAKE_COMMAND} -S ${CMAKE_CURRENT_LIST_DIR} -B ${WORK}/without ${common} -DWAY=without -DEigen3_DIR=${WORK}/old)
elseif(WAY STREQUAL "compiled")
    # All of this build, moved after it was installed, as an unpacked tarball is.
    run(${CMAKE_COMMAND} --install ${BUILD} --prefix ${WORK}/first)
    file(RENAME ${WORK}/first ${WORK}/prefix)
    set(common -DCMAKE_CXX_COMPILER=${COMPILER} -DCMAKE_PREFIX_PATH=${WORK}/prefix --no-warn-unused-cli)
    set(ENV{PKG_CONFIG_PATH} ${WORK}/prefix/share/pkgconfig)
    execute_process(COMMAND pkg-config --cflags --libs ewmachart-compiled ewmachart-io
        OUTPUT_VARIABLE flags COMMAND_ERROR_IS_FATAL ANY)
    separate_arguments(flags UNIX_COMMAND "${flags}")
    run(${COMPILER} -std=c++20 ${CMAKE_CURRENT_LIST_DIR}/snippet.cpp ${flags} -o ${WORK}/snippet)
    run(${WORK}/snippet)
    run(${WORK}/prefix/bin/ewmachart monitor ${WORK}/prefix/share/doc/ewmachart/examples/data/shafts.csv)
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
if(WAY STREQUAL "installed" AND NOT (EXISTS ${WORK}/eigen/found-by-ewmachart AND EXISTS ${WORK}/eigen/found-by-user))
    message(FATAL_ERROR "Eigen 5 was passed over")
endif()
