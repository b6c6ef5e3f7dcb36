/* Past each stated limit a shader fails with a log that names it, however small the caller's stack. */
#include "support/shaders.h"

#include <pthread.h>
#include <stdio.h>

/* `start`, then `count` times `item`, then `middle`, then `count` times `closer`, then `end`. In an item, '@'
 * is its number and '`' the number after. */
struct recipe {
    const char *limit;
    int count;
    const char *start, *item, *middle, *closer, *end;
};

#define MAIN "void main() { float x = u;"
#define END "color = vec4(x); }"

static char *write_shader(const struct recipe *recipe)
{
    char *text = NULL;
    size_t size;
    FILE *out = open_memstream(&text, &size);
    assert_non_null(out);
    fputs(GLSL300(uniform float u; uniform int k; out vec4 color;) "\n", out);
    fputs(recipe->start, out);
    for (int i = 0; i < recipe->count; i++) {
        for (const char *at = recipe->item; *at; at++) {
            if (*at == '@' || *at == '`')
                fprintf(out, "%d", i + (*at == '`'));
            else
                putc_unlocked(*at, out);
        }
    }
    fputs(recipe->middle, out);
    for (int i = 0; recipe->closer && i < recipe->count; i++)
        fputs(recipe->closer, out);
    fputs(recipe->end ? recipe->end : "", out);
    fclose(out);
    return text;
}

static const struct recipe recipes[] = {
    {"source size", 300000, "", "/* a comment of some length, repeated until it is too much */\n", MAIN END,
     0, 0},
    {"shader length", 140000, MAIN, "x = u;", END, 0, 0},
    {"token length", 1025, "float ", "n", ";" MAIN END, 0, 0},
    {"macro expansion", 40, "#define M0\n", "#define M` M@ M@\n", "M40 " MAIN END, 0, 0},
    {"macro parameters", 300, "#define M(", "p@,", "q)\n" MAIN END, 0, 0},
    {"preprocessor nesting", 100, "#define M(a) a\n" MAIN "x =", "M(", "u", ")", ";" END},
    {"preprocessor nesting", 100, "#if ", "(", "1", ")", "\n#endif\n" MAIN END},
    {"nesting", 300, MAIN "x =", "(", "u", ")", ";" END},
    {"nesting", 300, "", "#if 1\n", MAIN END "\n", "#endif\n", 0},
    {"branch depth", 1100, MAIN, "if (x > u) x = u; else ", ";" END, 0, 0},
    {"expression depth", 11000, MAIN "x = u", "+u", ";" END, 0, 0},
    {"expression depth", 11000, MAIN "x = ", "- ", "u;" END, 0, 0},
    {"case labels", 17000, MAIN "switch (k) {", "case @:", "x = u; }" END, 0, 0},
    {"call depth", 300, "void f0() {}", "void f`() { f@(); }", MAIN END, 0, 0},
    {"comparisons", 2000, MAIN "float a[10000];", "if (a == a) x = u;", END, 0, 0},
    {"structure nesting", 20, "struct S0 { float a; };", "struct S` { S@ a; };", MAIN END, 0, 0},
    {"structure size", 14, "struct S0 { float a; };", "struct S` { S@ a, b; };", MAIN END, 0, 0},
    {"code size", 40, "uniform int i;" MAIN "float a[60000];", "if (a == a) x = u;", END, 0, 0},
    {"type size", 5, MAIN "float a[9", "9", "]; x = a[k];" END, 0, 0},
    {"interface size", 130,
     "struct A { int a, b, c, d, e, f, g, h; }; struct B { A a, b, c, d, e, f, g, h; };"
     "struct C { B a, b, c, d, e, f, g, h; };",
     "uniform C c@;", MAIN END, 0, 0},
};

struct trial {
    char *source;
    GLint built;
    char log[256];
};

static void *build_trial(void *data)
{
    struct trial *trial = data;
    eglMakeCurrent(fixture.display, fixture.surface, fixture.surface, fixture.context);
    GLuint shader = start_shader(GL_FRAGMENT_SHADER, trial->source);
    glGetShaderInfoLog(shader, sizeof(trial->log), NULL, trial->log);
    if (shader_value(shader, GL_COMPILE_STATUS)) {
        GLuint program = glCreateProgram();
        glAttachShader(program, start_shader(GL_VERTEX_SHADER, VERTEX300));
        glAttachShader(program, shader);
        glLinkProgram(program);
        trial->built = program_value(program, GL_LINK_STATUS);
        glGetProgramInfoLog(program, sizeof(trial->log), NULL, trial->log);
        glDeleteProgram(program);
    }
    glDeleteShader(shader);
    eglReleaseThread();
    return NULL;
}

static struct trial build_on_small_stack(const struct recipe *recipe)
{
    struct trial trial = {.source = write_shader(recipe)};
    pthread_attr_t attributes;
    pthread_t thread;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, 256 << 10);
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    assert_int_equal(pthread_create(&thread, &attributes, build_trial, &trial), 0);
    pthread_join(thread, NULL);
    pthread_attr_destroy(&attributes);
    make_current(fixture.surface, fixture.context);
    free(trial.source);
    return trial;
}

ES3_TEST(a_shader_past_a_limit_fails_and_names_it)
{
    for (size_t i = 0; i < COUNT_OF(recipes); i++) {
        struct trial trial = build_on_small_stack(&recipes[i]);
        char words[64];
        snprintf(words, sizeof(words), "the limit on %s (", recipes[i].limit);
        if (trial.built || !strstr(trial.log, words))
            FAIL("expected \"%s\", but the log is \"%s\"", words, trial.log);
    }
}

ES3_TEST(the_largest_shaders_within_the_limits_link)
{
    static const struct recipe largest[] = {
        {"nesting", 254, MAIN "x =", "(", "u", ")", ";" END},
        /* main does not call these, because the validation layer takes half a minute over each. */
        {"branch depth", 999, "void f(float x) {", "if (x > u) x = u; else ", "; }" MAIN END, 0, 0},
        {"choices", 999, "void f(float x) { x =", "x > u ? sin(u) :", "u; }" MAIN END, 0, 0},
        {"active branches", 120, MAIN, "if (x > u) x = u; else ", ";" END, 0, 0},
        {"expression depth", 9900, MAIN "x = u", "+u", ";" END, 0, 0},
        {"unary operators", 9900, MAIN "x = ", "- ", "u;" END, 0, 0},
        {"assignments", 9900, MAIN, "x += ", "u;" END, 0, 0},
        {"swizzles", 9900, MAIN "x = vec2(u)", ".yx", ".x;" END, 0, 0},
        {"call depth", 250, "void f0() {}", "void f`() { f@(); }", MAIN "f250();" END, 0, 0},
        {"definitions", 20000, "", "void f(float a[`]) {}", MAIN END, 0, 0},
        {"a long sum of constants", 200000, MAIN "x = 0.0", "+1.0", ";" END, 0, 0},
        {"constants", 60000, "const float t[] = float[](", "@.0,", "0.0);" MAIN "x = t[k];" END, 0, 0},
        {"mentions of a large structure", 5000,
         "struct A { int a, b, c, d, e, f, g, h; }; struct B { A a, b, c, d, e, f, g, h; };"
         "struct C { B a, b, c, d, e, f, g, h; }; struct D { C a, b, c, d; };" MAIN,
         "D d@;", END, 0, 0},
    };
    for (size_t i = 0; i < COUNT_OF(largest); i++) {
        struct trial trial = build_on_small_stack(&largest[i]);
        if (!trial.built)
            FAIL("%s: %s", largest[i].limit, trial.log);
    }
}
