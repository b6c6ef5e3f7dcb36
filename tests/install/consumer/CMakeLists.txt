# A user's project. It takes vkegl from VKEGL_URL if that is set, and else from an installed package.
cmake_minimum_required(VERSION 3.21)
project(consumer C)

if(VKEGL_URL)
    include(FetchContent)
    FetchContent_Declare(vkegl GIT_REPOSITORY ${VKEGL_URL} GIT_TAG main)
    FetchContent_MakeAvailable(vkegl)
else()
    find_package(vkegl 0.1 REQUIRED)
endif()

add_executable(consumer main.c)
target_compile_definitions(consumer PRIVATE USE_VKEGL_HEADER)
target_link_libraries(consumer PRIVATE vkegl::EGL vkegl::GLESv2)
