/* What errors and incomplete objects say, in the debug output and in the log. */
#include "support/buffers.h"

#include <stdio.h>
#include <unistd.h>

static char heard[1024];
static int messages;

static void GL_APIENTRY hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                             const GLchar *text, const void *user)
{
    (void)source, (void)type, (void)id, (void)severity, (void)user;
    snprintf(heard, sizeof(heard), "%.*s", length, text);
    messages++;
}

/* The library reads the variable once, before any test runs. */
__attribute__((constructor)) static void ask_for_the_log(void)
{
    setenv("VKEGL_LOG", "warn", 1);
}

/* By the function's name in ES 3.2, which programs use in any context. */
static void listen_to_all(void)
{
    messages = 0;
    glEnable(GL_DEBUG_OUTPUT);
    glDebugMessageCallback(hear, NULL);
    assert_gl_error(GL_NO_ERROR);
}

#define assert_says(call, text)           \
    do {                                  \
        *heard = 0;                       \
        call;                             \
        assert_string_equal(heard, text); \
        glGetError();                     \
    } while (0)

ES2_TEST(an_error_names_its_call_and_its_reason)
{
    listen_to_all();
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    assert_says(glBufferData(GL_ARRAY_BUFFER, 4, NULL, GL_STATIC_DRAW),
                "glBufferData: no buffer is bound to GL_ARRAY_BUFFER (GL_INVALID_OPERATION)");
    assert_says(glUniform1f(0, 1), "glUniform1f: no program is in use (GL_INVALID_OPERATION)");
    GLuint program = use_fragment_shader(GLSL100(uniform vec4 tint; void main() { gl_FragColor = tint; }));
    assert_says(glUniform1i(glGetUniformLocation(program, "tint"), 1),
                "glUniform1i: 'tint' is a GL_FLOAT_VEC4, and the call gives a GL_INT (GL_INVALID_OPERATION)");
    assert_says(glTexImage2D(GL_TEXTURE_2D, 0, GL_RGB, 1, 1, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL),
                "glTexImage2D: the internal format GL_RGB does not go with the format GL_RGBA and the type "
                "GL_UNSIGNED_BYTE (GL_INVALID_OPERATION)");
    const GLenum desktop_clamp = 0x2900;
    assert_says(glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, desktop_clamp),
                "glTexParameteri: GL_CLAMP is not a value of GL_TEXTURE_WRAP_S here (GL_INVALID_ENUM)");
}

ES3_TEST(a_function_or_enum_of_another_version_says_so)
{
    listen_to_all();
    char text[128];
    GLint minor = 0;
    glGetIntegerv(GL_MINOR_VERSION, &minor);
#define IN_VERSION(format) (snprintf(text, sizeof(text), format, minor), text)
    assert_says(glEnable(GL_TEXTURE_2D),
                IN_VERSION("glEnable: GL_TEXTURE_2D is not a valid capability in ES 3.%d (GL_INVALID_ENUM)"));
    assert_says(glEnable(0xABCD),
                IN_VERSION("glEnable: 0xABCD is not a valid capability in ES 3.%d (GL_INVALID_ENUM)"));
    assert_says(
        ((void (*)(void))eglGetProcAddress("glPushMatrix"))(),
        IN_VERSION(
            "glPushMatrix: this context is of ES 3.%d, which lacks the function (GL_INVALID_OPERATION)"));
}

ES3_TEST(an_incomplete_framebuffer_says_why)
{
    listen_to_all();
    glBindFramebuffer(GL_FRAMEBUFFER, 7);
    assert_says(
        glClear(GL_COLOR_BUFFER_BIT),
        "glClear: framebuffer 7 is incomplete: nothing is attached (GL_INVALID_FRAMEBUFFER_OPERATION)");
    glBindTexture(GL_TEXTURE_2D, 5);
    glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT1, GL_TEXTURE_2D, 5, 0);
    assert_says(
        glCheckFramebufferStatus(GL_FRAMEBUFFER),
        "glCheckFramebufferStatus: framebuffer 7 is incomplete: GL_COLOR_ATTACHMENT1 (texture 5, no format) "
        "has no storage, or a size of 0");
    glTexStorage2D(GL_TEXTURE_2D, 1, GL_RGB9_E5, 4, 4);
    assert_says(
        glCheckFramebufferStatus(GL_FRAMEBUFFER),
        "glCheckFramebufferStatus: framebuffer 7 is incomplete: GL_COLOR_ATTACHMENT1 (texture 5, GL_RGB9_E5) "
        "has a format that this context cannot draw to");
}

ES2_TEST(an_incomplete_texture_says_why_once)
{
    listen_to_all();
    use_fragment_shader(
        GLSL100(uniform sampler2D image; void main() { gl_FragColor = texture2D(image, vec2(0)); }));
    glBindTexture(GL_TEXTURE_2D, 5);
    glTexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, 2, 2, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
    for (int i = 0; i < 20; i++) {
        glBindTexture(GL_TEXTURE_2D, 0);
        glBindTexture(GL_TEXTURE_2D, 5);
        draw_quad();
    }
    assert_surface(BLACK);
    assert_int_equal(messages, 1);
    assert_non_null(strstr(heard, "glDrawArrays: texture 5, on unit 0, is incomplete and reads as black: its "
                                  "minification filter needs mipmaps"));
}

ES2_TEST(a_repeated_error_does_not_flood_the_log)
{
    listen_to_all();
    FILE *log = tmpfile();
    assert_non_null(log);
    int own = dup(STDERR_FILENO);
    dup2(fileno(log), STDERR_FILENO);
    for (int i = 0; i < 2000; i++) {
        glLineWidth(-1);
        glViewport(0, 0, -i - 1, 1);
    }
    dup2(own, STDERR_FILENO);
    close(own);
    assert_gl_error(GL_INVALID_VALUE);
    assert_int_equal(messages, 4000);

    char text[4096] = "";
    rewind(log);
    assert_in_range(fread(text, 1, sizeof(text) - 1, log), 1, 2000);
    fclose(log);
    assert_ptr_equal(
        strstr(text, "vkegl: warn: glLineWidth: the width, -1, is not above 0 (GL_INVALID_VALUE)\n"), text);
    assert_non_null(strstr(text, "the size, -5 x 1, is negative"));
    assert_null(strstr(text, "the size, -6 x 1, is negative"));
    assert_non_null(strstr(text, "is not above 0 (GL_INVALID_VALUE) (1000 times so far)\n"));
}
