#include "support/shaders.h"

GLuint start_shader(GLenum type, const char *source)
{
    GLuint shader = glCreateShader(type);
    glShaderSource(shader, 1, &source, NULL);
    glCompileShader(shader);
    return shader;
}

GLuint attach_sources(const char *vertex_source, const char *fragment_source)
{
    GLuint program = glCreateProgram();
    glAttachShader(program, start_shader(GL_VERTEX_SHADER, vertex_source));
    glAttachShader(program, start_shader(GL_FRAGMENT_SHADER, fragment_source));
    glBindAttribLocation(program, 0, "position");
    return program;
}

GLuint start_program(const char *vertex_source, const char *fragment_source)
{
    GLuint program = attach_sources(vertex_source, fragment_source);
    glLinkProgram(program);
    return program;
}

GLint shader_value(GLuint shader, GLenum parameter)
{
    GLint value = -1;
    glGetShaderiv(shader, parameter, &value);
    return value;
}

GLint program_value(GLuint program, GLenum parameter)
{
    GLint value = -1;
    glGetProgramiv(program, parameter, &value);
    return value;
}

const char *info_log(GLuint object)
{
    static _Thread_local char log[512];
    (glIsShader(object) ? glGetShaderInfoLog : glGetProgramInfoLog)(object, sizeof(log), NULL, log);
    return log;
}

void assert_compile_fails(GLenum type, const char *source, const char *words)
{
    GLuint shader = start_shader(type, source);
    if (shader_value(shader, GL_COMPILE_STATUS) || !strstr(info_log(shader), words))
        FAIL("expected a compile error with \"%s\", but the log is \"%s\":\n%.300s", words, info_log(shader),
             source);
    glDeleteShader(shader);
}

void assert_link_fails(const char *vertex_source, const char *fragment_source, const char *words)
{
    GLuint program = glCreateProgram();
    glAttachShader(program, compile_shader(GL_VERTEX_SHADER, vertex_source));
    glAttachShader(program, compile_shader(GL_FRAGMENT_SHADER, fragment_source));
    glLinkProgram(program);
    if (program_value(program, GL_LINK_STATUS) || !strstr(info_log(program), words))
        FAIL("expected a link error with \"%s\", but the log is \"%s\"", words, info_log(program));
}

void assert_draws(GLuint program, uint32_t color)
{
    if (!program_value(program, GL_LINK_STATUS))
        FAIL("the program is not linked: %s", info_log(program));
    glUseProgram(program);
    clear_color(~color);
    draw_quad();
    assert_surface_near(color, 1);
}
