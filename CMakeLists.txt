cmake_minimum_required(VERSION 3.21)
project(vkegl VERSION 0.1.0 DESCRIPTION "EGL and OpenGL ES on Vulkan" LANGUAGES C CXX)

option(VKEGL_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(VKEGL_BUILD_TOOLS "Build the tools and the examples" ${PROJECT_IS_TOP_LEVEL})
option(VKEGL_WERROR "Treat warnings as errors" OFF)
option(VKEGL_LTO "Use link-time optimisation where the toolchain has it" OFF)
set(VKEGL_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

include(GNUInstallDirs)
set(VKEGL_INSTALL_DIR ${CMAKE_INSTALL_LIBDIR}/vkegl)
set(VKEGL_LIBRARY_DIR ${PROJECT_BINARY_DIR}/lib/vkegl)
set(VKEGL_GENERATED_DIR ${PROJECT_BINARY_DIR}/generated)

include(cmake/compiler.cmake)
include(third_party/dependencies.cmake)
include(cmake/generate.cmake)
add_subdirectory(src)

if(VKEGL_BUILD_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
