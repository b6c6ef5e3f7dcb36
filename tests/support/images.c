#include "support/images.h"

#include <stdio.h>

GLuint new_framebuffer(void)
{
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    return framebuffer;
}

GLuint attach_renderbuffer(GLenum attachment, GLenum format, int samples)
{
    GLuint renderbuffer = 0;
    glGenRenderbuffers(1, &renderbuffer);
    glBindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, SURFACE_SIZE, SURFACE_SIZE);
    glFramebufferRenderbuffer(GL_DRAW_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
    return renderbuffer;
}

GLint level_parameter(GLenum target, int level, GLenum name)
{
    GLint value = -1;
    glGetTexLevelParameteriv(target, level, name, &value);
    return value;
}

/* What a shader that has the word must begin with. */
static const char *head_for(const char *text)
{
    static const char *const heads[][2] = {
        {"MSArray", GLSL310_WITH(OES_texture_storage_multisample_2d_array)},
        {"CubeArray", GLSL310_WITH(OES_texture_cube_map_array)},
        {"Buffer", GLSL310_WITH(OES_texture_buffer)},
        {"MS", GLSL310()},
        {"Gather", GLSL310()},
    };
    for (size_t i = 0; i < COUNT_OF(heads); i++) {
        if (strstr(text, heads[i][0]))
            return heads[i][1];
    }
    return GLSL300();
}

/* A program is known by its label, which is its fragment shader without the head. */
static GLuint use_labelled_program(const char *source)
{
    enum { NAMES_SEARCHED = 64 };
    for (GLuint name = 1; name < NAMES_SEARCHED; name++) {
        char label[256] = "";
        if (glIsProgram(name))
            PROC(glGetObjectLabelKHR)(GL_PROGRAM, name, sizeof(label), NULL, label);
        if (strcmp(label, source) == 0) {
            glUseProgram(name);
            return name;
        }
    }
    char whole[512];
    snprintf(whole, sizeof(whole), "%s%s", head_for(source), source);
    GLuint program = use_fragment_shader(whole);
    PROC(glObjectLabelKHR)(GL_PROGRAM, program, -1, source);
    return program;
}

uint32_t evaluate(const char *sampler_type, const char *expression, float x, float y, float z, float w)
{
    char source[256];
    snprintf(source, sizeof(source),
             "uniform highp %s t; uniform vec4 p; out vec4 c; void main() { c = %s; }", sampler_type,
             expression);
    glUniform4f(glGetUniformLocation(use_labelled_program(source), "p"), x, y, z, w);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    draw_quad();
    return read_pixel(0, 0);
}

uint32_t sample_2d(float x, float y, float lod)
{
    return evaluate("sampler2D", "textureLod(t, p.xy, p.z)", x, y, lod, 0);
}

void check_color(const char *file, int line, uint32_t actual, uint32_t expected, int tolerance)
{
    for (int shift = 0; shift < 32; shift += 8) {
        if (abs((int)(actual >> shift & 0xff) - (int)(expected >> shift & 0xff)) > tolerance)
            fail_at(file, line, "the colour is %08x, not within %d of %08x (GL error 0x%x)", actual,
                    tolerance, expected, glGetError());
    }
}

void watch_notices(void)
{
    glEnable(GL_DEBUG_OUTPUT);
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DONT_CARE, GL_DONT_CARE, 0, NULL, GL_FALSE);
    PROC(glDebugMessageControlKHR)(GL_DONT_CARE, GL_DEBUG_TYPE_PERFORMANCE, GL_DONT_CARE, 0, NULL, GL_TRUE);
}

int count_notices(const char *text)
{
    int count = 0;
    char message[1024];
    while (PROC(glGetDebugMessageLogKHR)(1, sizeof(message), NULL, NULL, NULL, NULL, NULL, message))
        count += strstr(message, text) != NULL;
    return count;
}
