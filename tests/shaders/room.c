/* Programs as large as real ones fit, up to the limits that the context reports. */
#include "support/buffers.h"
#include "support/shaders.h"

#include <stdio.h>

/* Both software drivers have room to spare. The strict device has Vulkan's least, and another's is unknown.
 */
ES2_TEST(the_limits_grow_with_the_device)
{
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    bool roomy =
        !getenv("VKEGL_TEST_STRICT") && (strstr(renderer, "llvmpipe") || strstr(renderer, "SwiftShader"));
    assert_true(get_integer(GL_MAX_VERTEX_UNIFORM_VECTORS) >= (roomy ? 1024 : 512));
    assert_true(get_integer(GL_MAX_FRAGMENT_UNIFORM_VECTORS) >= (roomy ? 1024 : 512));
    assert_true(get_integer(GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS) >= (roomy ? 32 : 16));
    assert_true(get_integer(GL_MAX_TEXTURE_IMAGE_UNITS) >= (roomy ? 32 : 16));
    assert_true(get_integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS) >= (roomy ? 64 : 32));
}

ES2_TEST(a_skeleton_of_128_bones_fits_beside_other_uniforms)
{
    if (get_integer(GL_MAX_VERTEX_UNIFORM_VECTORS) < 1024)
        skip();
    GLuint program = use_program("attribute vec4 position; uniform mat4 bones[128], view; uniform int bone;"
                                 "void main() { gl_Position = view * bones[bone] * position; }",
                                 GREEN100);
    static const GLfloat identity[16] = {[0] = 1, [5] = 1, [10] = 1, [15] = 1};
    glUniformMatrix4fv(glGetUniformLocation(program, "bones[127]"), 1, GL_FALSE, identity);
    glUniformMatrix4fv(glGetUniformLocation(program, "view"), 1, GL_FALSE, identity);
    glUniform1i(glGetUniformLocation(program, "bone"), 127);
    assert_draws(program, GREEN);
}

/* Unit N has a texture whose red is N. Each stage counts the samplers that read their own. */
ES2_TEST(both_stages_can_use_all_their_samplers)
{
    GLuint program = use_program(
        "attribute vec4 position; uniform sampler2D first[gl_MaxVertexTextureImageUnits]; varying float "
        "wrong;"
        "void main() { gl_Position = position;"
        "for (int i = 0; i < gl_MaxVertexTextureImageUnits; i++)"
        "    wrong += float(int(texture2D(first[i], vec2(0)).r * 255.0 + 0.5) != i); }",
        "precision highp float; uniform sampler2D second[gl_MaxTextureImageUnits]; varying float wrong;"
        "void main() { gl_FragColor = vec4(wrong, 1, 0, 1);"
        "for (int i = 0; i < gl_MaxTextureImageUnits; i++)"
        "    gl_FragColor.b += float(int(texture2D(second[i], vec2(0)).r * 255.0 + 0.5) !="
        "                            gl_MaxVertexTextureImageUnits + i); }");
    GLint units[256], count = get_integer(GL_MAX_COMBINED_TEXTURE_IMAGE_UNITS);
    GLint first = get_integer(GL_MAX_VERTEX_TEXTURE_IMAGE_UNITS);
    assert_in_range(count, 32, COUNT_OF(units));
    for (GLint i = 0; i < count; i++) {
        units[i] = i;
        glActiveTexture(GL_TEXTURE0 + i);
        create_texture(1, 1, RGBA(i, 0, 0, 255));
    }
    glUniform1iv(glGetUniformLocation(program, "first"), first, units);
    glUniform1iv(glGetUniformLocation(program, "second"), count - first, units + first);
    assert_draws(program, GREEN);
    assert_gl_fails(glUniform1i(glGetUniformLocation(program, "second"), count), GL_INVALID_VALUE);
}

/* SPIR-V allows a function 255. The inner call must not disturb the arguments of the outer. */
ES3_TEST(a_function_may_have_more_parameters_than_spirv_allows)
{
    enum { COUNT = 300 };
    char source[16384];
    FILE *out = fmemopen(source, sizeof(source), "w");
    fputs(GLSL300(out vec4 color; uniform sampler2D black;) "float f(", out);
    for (int i = 0; i < COUNT; i++)
        fprintf(out, "float p%d,", i);
    fputs("inout float count, sampler2D image, float last) {"
          "count++; return p0 + p299 + last + texture(image, vec2(0)).a; }"
          "void main() { float outer = 10.0, inner = 20.0, sum = ",
          out);
    for (int call = 0; call < 2; call++) {
        fputs("f(", out);
        for (int i = 0; i < COUNT; i++)
            fprintf(out, "%d.0,", call * 1000 + i);
        fputs(call ? "inner, black, 0.0));" : "outer, black,", out);
    }
    fputs("color = vec4(0, vec3(sum, outer, inner) == vec3(2600, 11, 21), 0, 1); }", out);
    fclose(out);
    assert_draws(use_fragment_shader(source), GREEN);
}
