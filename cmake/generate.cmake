# Sources that the build writes: the GL entry points and the SPIR-V of the built-in shaders.

file(GLOB lists CONFIGURE_DEPENDS src/gles/core/extensions.def src/gles1/overrides.def)
file(GLOB es1_sources CONFIGURE_DEPENDS src/gles1/*.c)
set(es1_flag "")
if(NOT es1_sources)
    set(es1_flag --without-es1)
endif()
set(generated gles/entry_points.h gles/enum_names.def gles1/entry_points.h loader/gl_functions.def)
list(TRANSFORM generated PREPEND ${VKEGL_GENERATED_DIR}/)
add_custom_command(
    OUTPUT ${generated}
    COMMAND Python3::Interpreter ${PROJECT_SOURCE_DIR}/tools/generate_entry_points.py ${es1_flag}
            --registry ${VKEGL_GL_XML} --output ${VKEGL_GENERATED_DIR} ${lists}
    DEPENDS tools/generate_entry_points.py ${VKEGL_GL_XML} ${lists}
    COMMENT "Generating the GL entry points"
    VERBATIM)

file(GLOB shaders CONFIGURE_DEPENDS shaders/*.vert shaders/*.frag)
file(GLOB shader_includes CONFIGURE_DEPENDS shaders/*.glsl)
foreach(shader ${shaders})
    cmake_path(GET shader FILENAME name)
    string(MAKE_C_IDENTIFIER ${name} array)
    set(words ${VKEGL_GENERATED_DIR}/shaders/${name}.inc)
    file(CONFIGURE OUTPUT ${VKEGL_GENERATED_DIR}/shaders/${name}.h CONTENT
         "#pragma once\n#include <stdint.h>\nstatic const uint32_t ${array}[] = {\n#include \"${name}.inc\"\n};\n")
    add_custom_command(
        OUTPUT ${words}
        COMMAND ${VKEGL_GLSLANG_VALIDATOR} --quiet --target-env vulkan1.1 -I${PROJECT_SOURCE_DIR}/shaders
                -x -o ${words} ${shader}
        DEPENDS ${shader} ${shader_includes}
        COMMENT "Compiling shaders/${name}"
        VERBATIM)
    list(APPEND generated ${words})
endforeach()

add_custom_target(vkegl_generated DEPENDS ${generated})
