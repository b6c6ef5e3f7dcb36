# Each NAME.c here but common.c is a program that takes the path of the PNG to write.

find_package(PNG)
if(NOT PNG_FOUND)
    message(STATUS "vkegl: building without the examples (libpng)")
    return()
endif()

add_library(vkegl_example_common STATIC common.c)
target_link_libraries(vkegl_example_common PUBLIC vkegl::EGL vkegl::GLESv2 vkegl_headers PNG::PNG Threads::Threads m)

file(GLOB examples RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS *.c)
list(REMOVE_ITEM examples common.c)
foreach(source ${examples})
    cmake_path(GET source STEM name)
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE vkegl_example_common)
endforeach()
