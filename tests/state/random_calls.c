/* Seeded random calls on two contexts of a share group, one of them robust. Nothing may crash or upset the
 * validation layer, a refused call must say why and change no state, and the share group must still draw
 * afterwards. VKEGL_TEST_SEED picks another run, VKEGL_TEST_CALLS its length, and VKEGL_TEST_TRACE prints
 * each call. */
#include "state/random/later_steps.h"
#include "state/random/snapshot.h"
#include "support/null_driver.h"

#include <stdio.h>

enum {
    TOTAL_WEIGHT = 0
#define CALL(weight, ...) +(weight)
#define STEP CALL
#include "state/random/calls.def"
};

static const char *announce(const char *text)
{
    if (getenv("VKEGL_TEST_TRACE"))
        printf("%.160s\n", text);
    return text;
}

/* Returns the call's text, or NULL after a step. Only a call fills in `before`. */
static const char *make_call(int pick, struct snapshot *before)
{
#define ROW(weight, is_call, text, ...) \
    pick -= (weight);                   \
    if (pick < 0) {                     \
        announce(text);                 \
        if (is_call)                    \
            take_snapshot(before);      \
        __VA_ARGS__;                    \
        return is_call ? text : NULL;   \
    }
#define CALL(weight, ...) ROW(weight, true, #__VA_ARGS__, __VA_ARGS__)
#define STEP(weight, ...) ROW(weight, false, #__VA_ARGS__, __VA_ARGS__)
#include "state/random/calls.def"
    return NULL;
}

/* What the debug output said of the first error since `heard` was emptied. */
static char heard[1024];

static void GL_APIENTRY hear(GLenum source, GLenum type, GLuint id, GLenum severity, GLsizei length,
                             const GLchar *text, const void *user)
{
    (void)source, (void)id, (void)severity, (void)user;
    if (type == GL_DEBUG_TYPE_ERROR && !*heard)
        snprintf(heard, sizeof(heard), "%.*s", length, text);
}

/* It reads "NAME: REASON (ERROR)". `call` is NULL for a step of several calls. */
static void assert_explained(const char *call, GLenum error)
{
    char name[64] = "", reason[512] = "";
    const char *words = strchr(heard, ' '), *ending = strrchr(heard, '(');
    if (words && ending > words) {
        snprintf(name, sizeof(name), "%.*s", (int)strcspn(heard, ":"), heard);
        snprintf(reason, sizeof(reason), "%.*s", (int)(ending - words - 1), words + 1);
    }
    bool named = strncmp(name, "gl", 2) == 0 && (!call || strstr(call, name));
    if (!named || strlen(reason) < 10 || !strchr(reason, ' '))
        FAIL("%s set error 0x%x, and the debug output says \"%s\"", call ? call : "a step", error, heard);
}

static void start_run(void)
{
    /* Mostly small numbers, so that indices often name real vertices. */
    for (size_t i = 0; i < 400000; i++)
        input[i] = i % 2 == 0 ? random_int(0, 20) : ONE_IN(20) ? ANY(0x3f, 0xff) : 0;
    /* It goes with the display. */
    EGLContext robust =
        eglCreateContext(fixture.display, fixture.config, fixture.context,
                         ATTRIBS(EGL_CONTEXT_CLIENT_VERSION, 3, EGL_CONTEXT_OPENGL_ROBUST_ACCESS, EGL_TRUE));
    run = (struct run){.contexts = {fixture.context, robust}};
    test_layer.ordered_fetches = true;
    build_programs(run.programs);
    make_commands();
    for (int i = 0; i < 2; i++) {
        switch_context();
        glEnable(GL_DEBUG_OUTPUT);
        PROC(glDebugMessageCallbackKHR)(hear, NULL);
        for (int kind = 0; kind < (run.programs[LONE_VERTEX] ? KIND_COUNT : PIPELINES); kind++)
            kinds[kind].generate(NAME_COUNT, run.generated[run.current][kind]);
    }
    assert_gl_error(GL_NO_ERROR);
    for (GLuint i = 0; i < COUNT_OF(later_textures); i++) {
        make_later_texture(FIRST_LATER_TEXTURE + i);
        tidy_up();
    }
}

/* No call asks for much memory, but the null driver makes no image of GL_RGB9_E5. */
static void make_random_calls(int length, bool may_run_out)
{
    const char *wanted = getenv("VKEGL_TEST_CALLS");
    length = wanted ? (int)strtol(wanted, NULL, 10) : length;
    start_run();
    int refused = 0, pick = 0;
    GLenum error = GL_NO_ERROR;
    struct snapshot before, after;
    for (int i = 0; i < length; i++) {
        /* A refused call is mostly tried again with other arguments, or the strict ones would seldom run. */
        if (!error || ONE_IN(5))
            pick = random_int(0, TOTAL_WEIGHT - 1);
        else if (ONE_IN(8))
            tidy_up();
        *heard = 0;
        const char *call = make_call(pick, &before);
        error = glGetError();
        if (error) {
            announce("    was refused:");
            announce(heard);
            assert_explained(call, error);
        }
        if (error == GL_OUT_OF_MEMORY && may_run_out)
            continue;
        if (error == GL_OUT_OF_MEMORY)
            FAIL("call %d ran out of memory: %s", i, heard);
        if (error && call)
            take_snapshot(&after);
        refused += error != GL_NO_ERROR;
        if (error && call && memcmp(&before, &after, sizeof(before)) != 0)
            FAIL("call %d set error 0x%x and changed state: %s", i, error, call);
        if (test_layer.findings)
            FAIL("a validation finding came at call %d", i);
    }
    assert_in_range(refused, length / 10, length * 9 / 10);
}

ES3_TEST(a_share_group_still_draws_after_random_calls)
{
    make_random_calls(3000, false);
    make_current(fixture.surface, create_context(3, fixture.context));
    draw_texture(create_texture(2, 2, GREEN));
    assert_surface(GREEN);
}

/* A real driver spends its time compiling pipelines, so the long run goes without one. */
NULL_DRIVER_TEST(many_random_calls_leak_nothing)
{
    set_up_es3();
    make_random_calls(150000, true);
    assert_true(test_layer.counts.draws > 1000);
    tear_down_fixture();
    assert_egl_ok(eglTerminate(fixture.display));
    assert_int_equal(test_layer.live_objects, 0);
}
