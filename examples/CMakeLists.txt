# Each NAME.c here but common.c is a program that takes the path of the PNG to write. One that has a Vulkan shader,
# NAME.comp, gets its SPIR-V as NAME.inc.
#
# This folder is installed too, and then builds by itself:  cmake -S FOLDER -B build && cmake --build build
cmake_minimum_required(VERSION 3.21)

if(TARGET vkegl_headers)
    set(khronos_headers vkegl_headers)
    find_package(PNG)
else()
    project(vkegl_examples C)
    find_package(vkegl REQUIRED HINTS ${CMAKE_CURRENT_SOURCE_DIR}/../../../..)
    find_package(PNG REQUIRED)
    find_package(Threads REQUIRED)
    find_program(VKEGL_GLSLANG_VALIDATOR NAMES glslangValidator glslang)
    add_compile_definitions(_GNU_SOURCE EGL_NO_X11)
endif()
if(NOT PNG_FOUND)
    message(STATUS "vkegl: building without the examples (libpng)")
    return()
endif()

add_library(vkegl_example_common STATIC common.c)
target_link_libraries(vkegl_example_common PUBLIC vkegl::EGL vkegl::GLESv2 ${khronos_headers} PNG::PNG Threads::Threads m)

file(GLOB examples RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM examples common.c)
foreach(source ${examples})
    cmake_path(GET source STEM name)
    set(shader ${CMAKE_CURRENT_SOURCE_DIR}/${name}.comp)
    if(EXISTS ${shader})
        if(NOT VKEGL_GLSLANG_VALIDATOR)
            message(STATUS "vkegl: building without the example ${name} (glslangValidator)")
            continue()
        endif()
        add_custom_command(OUTPUT ${name}.inc DEPENDS ${shader} VERBATIM
            COMMAND ${VKEGL_GLSLANG_VALIDATOR} --quiet --target-env vulkan1.1 -x -o ${name}.inc ${shader})
        list(APPEND source ${CMAKE_CURRENT_BINARY_DIR}/${name}.inc)
    endif()
    add_executable(${name} ${source})
    target_include_directories(${name} PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
    target_link_libraries(${name} PRIVATE vkegl_example_common)
endforeach()
