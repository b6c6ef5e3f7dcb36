# vkegl-bench links no EGL or GLES: each of its workers opens one implementation's.

set(shaders "")
foreach(variant PLAIN.vert TEXTURE.vert PLAIN.frag UNIFORM.frag TEXTURE.frag)
    cmake_path(GET variant STEM macro)
    cmake_path(GET variant EXTENSION stage)
    add_custom_command(
        OUTPUT ${variant}.inc
        COMMAND ${VKEGL_GLSLANG_VALIDATOR} --quiet --target-env vulkan1.1 -D${macro} -x -o ${variant}.inc
                ${CMAKE_CURRENT_SOURCE_DIR}/twins/cell${stage}
        DEPENDS twins/cell${stage}
        COMMENT "Compiling the benchmark's ${variant}"
        VERBATIM)
    list(APPEND shaders ${variant}.inc)
endforeach()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(vkegl-bench ${sources} ${shaders} ${PROJECT_SOURCE_DIR}/src/util/array.c)
target_include_directories(vkegl-bench PRIVATE . ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(vkegl-bench PRIVATE vkegl_tool vkegl_volk PkgConfig::VKEGL_JANSSON Threads::Threads m)
install(TARGETS vkegl-bench)
