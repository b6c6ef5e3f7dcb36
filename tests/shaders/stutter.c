/* When the driver compiles, and in which thread. `counts` has only what the program's threads do. */
#include "support/allocator.h"
#include "support/blobs.h"
#include "support/bystander.h"
#include "support/compute.h"
#include "support/posing.h"

#include <sched.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

static GLuint program;

/* With a cache of its own, so that earlier runs of the suite do not count. */
static void start(const char *without, bool es31)
{
    start_without(without);
    PROC(eglSetBlobCacheFuncsANDROID)(fixture.display, set_blob, get_blob);
    (es31 ? set_up_es31 : set_up_es3)();
    test_layer.background_compiles = 0;
}

static void clean_up(void)
{
    hold_end();
    stop_posing();
    empty_blobs();
}

#define STUTTER_TEST(name) FIXTURE_TEST(name, NULL, clean_up)

static bool is_complete(GLuint name)
{
    GLint complete = GL_FALSE;
    glGetProgramiv(name, GL_COMPLETION_STATUS_KHR, &complete);
    return complete;
}

static void await_completion(GLuint name)
{
    while (!is_complete(name))
        sched_yield();
    reset_vulkan_counts();
}

/* Nothing is asked of it. */
static GLuint start_link(void)
{
    GLuint name = attach_stages((struct sources) {
        .vertex = GLSL300(in vec4 position; flat out vec4 green; void main() {
            gl_Position = position;
            green = vec4(0, 1, 0, 1);
        }),
        .fragment = GLSL300(flat in vec4 green; out vec4 color; void main() { color = green; })
    });
    glBindAttribLocation(name, 0, "position");
    glLinkProgram(name);
    return name;
}

static void use_finished_program(void)
{
    program = start_link();
    await_completion(program);
    glUseProgram(program);
}

/* A link with nothing in the cache compiles only if the device has libraries. */
static void start_with_libraries(void)
{
    start("", false);
    use_finished_program();
    if (!test_layer.background_compiles)
        skip();
    glUseProgram(0);
    test_layer.background_compiles = 0;
}

static void draw_added_to_red(void)
{
    clear_color(RED);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    draw_quad();
    glDisable(GL_BLEND);
    assert_surface(YELLOW);
}

static void draw_green(void)
{
    clear_color(RED);
    draw_quad();
    assert_surface(GREEN);
}

static void assert_ends_well(pid_t child)
{
    int status = -1;
    waitpid(child, &status, 0);
    assert_int_equal(status, 0);
}

/* It comes first, as a child could not use a driver that its parent has started. */
TEST(a_program_may_exit_while_the_driver_compiles)
{
    pid_t child = fork();
    if (!child) {
        setenv("CMOCKA_TEST_ABORT", "1", 1);
        /* A validation layer makes statics in the midst of a compile, whose exit handlers then precede ours.
         */
        setenv("VK_INSTANCE_LAYERS", "VK_LAYER_VKEGL_test", 1);
        set_up_es3();
        for (int i = 0; i < 16; i++)
            program = start_link();
        glUseProgram(program);
        exit(EXIT_SUCCESS);
    }
    assert_ends_well(child);
}

STUTTER_TEST(compiles_go_on_after_a_fork)
{
    start("", false);
    for (int i = 0; i < 8; i++)
        program = start_link();
    pid_t child = fork();
    if (!child)
        _exit(EXIT_SUCCESS);
    assert_ends_well(child);
    await_completion(program);
    glUseProgram(program);
    draw_green();
}

STUTTER_TEST(new_states_compile_no_shader)
{
    start_with_libraries();
    use_finished_program();
    draw_green();
    draw_added_to_red();

    glEnable(GL_POLYGON_OFFSET_FILL);
    glEnable(GL_DEPTH_TEST);
    glDepthFunc(GL_ALWAYS);
    draw_green();

    clear_color(RED);
    const GLshort wide[][5] = {{-1, -1}, {3, -1}, {-1, 3}};
    glVertexAttribPointer(0, 2, GL_SHORT, GL_FALSE, sizeof(wide[0]), wide);
    glEnableVertexAttribArray(0);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    assert_surface(GREEN);

    clear_color(RED);
    const float y = 1.0f / SURFACE_SIZE, line[] = {-1, y, 1, y};
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, line);
    glDrawArrays(GL_LINES, 0, 2);
    assert_pixel(9, SURFACE_SIZE / 2, GREEN);
    assert_pixel(9, SURFACE_SIZE / 2 + 1, RED);
    assert_int_equal(test_layer.counts.compiles, 0);
    assert_int_equal(test_layer.background_compiles, 2);
}

STUTTER_TEST(a_link_expects_the_bound_target_and_the_one_last_drawn_to)
{
    start_with_libraries();
    GLuint framebuffer = create_framebuffer(create_texture(SURFACE_SIZE, SURFACE_SIZE, RED));
    use_finished_program();
    draw_green();
    assert_int_equal(test_layer.counts.compiles, 0);

    glBindFramebuffer(GL_FRAMEBUFFER, 0);
    use_finished_program();
    draw_green();
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    draw_added_to_red();
    assert_int_equal(test_layer.counts.compiles, 0);
}

STUTTER_TEST(completion_waits_for_the_driver_and_nothing_is_compiled_twice)
{
    start_with_libraries();
    hold_begin(HOLD_BACKGROUND);
    program = start_link();
    assert_true(hold_wait_for_arrival());
    assert_false(is_complete(program));
    glUseProgram(program);
    assert_false(is_complete(program));
    reset_vulkan_counts();
    hold_end();
    draw_green();
    unsigned here = test_layer.counts.compiles;
    await_completion(program);
    assert_int_equal(here + test_layer.background_compiles, 2);
}

static void draw_elsewhere(void)
{
    EGLSurface surface = eglGetCurrentSurface(EGL_DRAW), other = create_pbuffer(4, 4, NULL);
    eglMakeCurrent(fixture.display, other, other, eglGetCurrentContext());
    glUseProgram(program);
    draw_quad();
    if (read_pixel(0, 0) != GREEN)
        glEnable(GL_NONE); /* fails the test */
    eglMakeCurrent(fixture.display, surface, surface, eglGetCurrentContext());
}

STUTTER_TEST(a_draw_does_not_wait_for_the_library_of_another)
{
    start_with_libraries();
    use_finished_program();
    begin_slow_call(HOLD_PIPELINE, draw_elsewhere);
    draw_quad();
    end_slow_call();
    assert_surface(GREEN);
}

/* As on a GPU, where a linked pipeline only stands in until the whole one is compiled. */
static void start_with_replacing(const char *without)
{
    if (getenv("VKEGL_WORKAROUNDS"))
        skip();
    setenv("VKEGL_WORKAROUNDS", "-keep_linked_pipelines", 1);
    start(without, false);
    unsetenv("VKEGL_WORKAROUNDS");
    use_finished_program();
    if (!test_layer.background_compiles)
        skip();
}

/* Returns the pipelines and libraries made for three new blend states and two new layouts, in one pass. */
static unsigned draw_new_states(const char *without)
{
    static const GLshort wide[][5] = {{-1, -1}, {3, -1}, {-1, 3}};
    static const GLbyte narrow[][4] = {{-1, -1, 0, 1}, {3, -1, 0, 1}, {-1, 3, 0, 1}};
    start_with_replacing(without);
    draw_green();
    reset_vulkan_counts();
    clear_color(RED);
    glEnable(GL_SCISSOR_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glScissor(0, 0, 8, 8);
    draw_quad();
    glEnableVertexAttribArray(0);
    glVertexAttribPointer(0, 2, GL_SHORT, GL_FALSE, sizeof(wide[0]), wide);
    glScissor(8, 0, 8, 8);
    glBlendEquation(GL_MIN);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glVertexAttribPointer(0, 4, GL_BYTE, GL_FALSE, 0, narrow);
    glScissor(16, 0, 8, 8);
    glDisable(GL_BLEND);
    glColorMask(GL_FALSE, GL_TRUE, GL_TRUE, GL_TRUE);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glScissor(24, 0, 8, 8);
    glColorMask(GL_TRUE, GL_TRUE, GL_TRUE, GL_TRUE);
    draw_quad();
    assert_rect(0, 0, 8, 8, YELLOW);
    assert_rect(8, 0, 8, 8, BLACK);
    assert_rect(16, 0, 8, 8, YELLOW);
    assert_rect(24, 0, 8, 8, GREEN);
    assert_int_equal(test_layer.counts.compiles, 0);
    unsigned made = test_layer.counts.pipelines;
    stop_posing();
    return made;
}

STUTTER_TEST(with_dynamic_state_a_linked_pipeline_serves_each_blend_and_layout)
{
    unsigned neither = draw_new_states("dynamic_inputs,dynamic_blend");
    unsigned inputs = draw_new_states("dynamic_blend"), blend = draw_new_states("dynamic_inputs");
    assert_true(inputs <= neither && blend <= neither);
    if (inputs == neither || blend == neither) /* the device lacks one */
        skip();
    assert_int_equal(draw_new_states(""), 0);
}

STUTTER_TEST(a_pipeline_that_stays_in_use_is_replaced_by_an_optimised_one)
{
    start_with_replacing("");
    draw_added_to_red();
    VkPipeline linked = test_layer.bound_pipeline;
    hold_begin(HOLD_BACKGROUND);
    for (int i = 0; i < 20; i++)
        draw_added_to_red();
    assert_true(hold_wait_for_arrival());
    assert_true(test_layer.bound_pipeline == linked);
    hold_end();
    while (test_layer.bound_pipeline == linked)
        draw_added_to_red();
    draw_added_to_red();
    assert_int_equal(test_layer.counts.compiles, 0);
    assert_int_equal(test_layer.background_compiles, 3);
}

/* Its libraries have a specialization constant. */
STUTTER_TEST(a_link_expects_a_target_with_samples)
{
    start_with_libraries();
    GLuint framebuffer = 0, samples = 0, resolved = create_framebuffer(create_texture(4, 4, RED));
    glGenRenderbuffers(1, &samples);
    glBindRenderbuffer(GL_RENDERBUFFER, samples);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, 4, GL_RGBA8, 4, 4);
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_RENDERBUFFER, samples);
    use_finished_program();
    draw_quad();
    assert_int_equal(test_layer.counts.compiles, 0);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
    glBlitFramebuffer(0, 0, 4, 4, 0, 0, 4, 4, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_FRAMEBUFFER, resolved);
    assert_rect(0, 0, 4, 4, GREEN);
}

STUTTER_TEST(a_compute_pipeline_is_made_at_the_link)
{
    start("", true);
    program = attach_stages((struct sources) {
        .compute = GLSL310(
            layout(local_size_x = 1) in; layout(binding = 0) buffer B { uint word; };
            void main() { word = 7u; })
    });
    glLinkProgram(program);
    await_completion(program);
    glUseProgram(program);
    bind_new_buffer(GL_SHADER_STORAGE_BUFFER, 0, 4, NULL);
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_BUFFER_UPDATE_BARRIER_BIT);
    const GLuint *word = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 4, GL_MAP_READ_BIT);
    assert_true(word && *word == 7);
    assert_int_equal(test_layer.counts.compiles, 0);
    assert_int_equal(test_layer.background_compiles, 1);
}

STUTTER_TEST(a_huge_program_is_not_compiled_on_a_guess)
{
    static char source[64 << 10] = GLSL300(uniform float u; out vec4 color;) "void main() { color = vec4(u";
    start_with_libraries();
    char *end = source + strlen(source);
    for (int i = 0; i < 9000; i++)
        end = stpcpy(end, "+sin(u)");
    stpcpy(end, "); }");
    program = attach_stages((struct sources){.vertex = GLSL300(void main(){}), .fragment = source});
    glLinkProgram(program);
    await_completion(program);
    glUseProgram(program);
    assert_gl_error(GL_NO_ERROR);
    assert_int_equal(test_layer.background_compiles, 0);
}

STUTTER_TEST(with_no_threads_nothing_is_compiled_in_the_background)
{
    start("", false);
    PROC(glMaxShaderCompilerThreadsKHR)(0);
    program = start_link();
    assert_true(is_complete(program));
    glUseProgram(program);
    for (int i = 0; i < 20; i++)
        draw_green();
    stop_posing();
    assert_int_equal(test_layer.background_compiles, 0);
}

STUTTER_TEST(what_is_deleted_or_terminated_is_not_compiled)
{
    enum { MOST_THREADS = 8, PROGRAMS = 24 };
    start_with_libraries();
    hold_begin(HOLD_BACKGROUND);
    for (int i = 0; i < PROGRAMS; i++) {
        GLuint name = start_link();
        if (i % 2) /* so that its libraries are on their way */
            glUseProgram(name);
        glDeleteProgram(name);
    }
    glUseProgram(0);
    start_link();
    hold_end();
    stop_posing();
    assert_in_range(test_layer.background_compiles, 0, MOST_THREADS + 2);
    assert_int_equal(test_layer.live_objects, 0);
}

/* The null driver, on which faults are swept, has no libraries. */
static void fail_at_each_place(struct fault *fault)
{
    start_with_libraries();
    draw_color(RED);
    glFinish();
    wrap_allocator();
    for (unsigned place = 1, hits = 1; hits; place++) {
        program = start_link();
        await_completion(program);
        glUseProgram(program);
        /* It covers nothing, with a blend state that the device has no library for. */
        static const float vertices[6];
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, vertices);
        glEnableVertexAttribArray(0);
        glEnable(GL_BLEND);
        glBlendFunc(GL_SRC_COLOR + place % 8, GL_SRC_COLOR + place / 8 % 8);
        *fault = (struct fault){.countdown = place};
        glDrawArrays(GL_TRIANGLES, 0, 3);
        fault->countdown = 0;
        hits = fault->hits;
        GLenum error = glGetError();
        assert_true(error == GL_NO_ERROR || (hits && error == GL_OUT_OF_MEMORY));
        glDisable(GL_BLEND);
        draw_green();
        glDeleteProgram(program);
    }
    stop_posing();
    assert_int_equal(test_layer.live_objects, 0);
}

STUTTER_TEST(a_library_or_a_link_that_fails_is_worked_round)
{
    fail_at_each_place(&test_layer.call_fault);
}

STUTTER_TEST(memory_may_run_out_on_the_way_to_a_link)
{
    fail_at_each_place(&allocator.fault);
}

/* ---- Earlier runs ---- */

/* Returns how many of its two pipelines the draws had to compile. */
static unsigned run_without_libraries(void)
{
    start("pipeline_libraries", false);
    use_finished_program();
    draw_green();
    draw_added_to_red();
    unsigned compiles = test_layer.counts.compiles;
    stop_posing();
    return compiles;
}

/* A value is its size, a key, a checksum and then its data; see util/blob_cache.c and util/seal.h. */
enum { RECORD_SIZE = 240, CHECKSUM_AT = 24, DATA_AT = 40 };

static char *stored_keys(void)
{
    for (size_t i = 0; i < blobs.count; i++) {
        if (blobs.items[i].size == DATA_AT + 2 * RECORD_SIZE)
            return blobs.items[i].value;
    }
    FAIL("no entry has two pipelines");
    return NULL;
}

static void seal_again(char *value)
{
    XXH128_hash_t hash = XXH3_128bits(value + DATA_AT, 2 * RECORD_SIZE);
    uint64_t chain[] = {0, 0, hash.low64, hash.high64};
    memcpy(chain, value + sizeof(uint64_t), sizeof(uint64_t[2]));
    hash = XXH3_128bits(chain, sizeof(chain));
    memcpy(value + CHECKSUM_AT, (uint64_t[]){hash.low64, hash.high64}, sizeof(uint64_t[2]));
}

STUTTER_TEST(the_pipelines_of_an_earlier_run_are_built_at_the_link)
{
    assert_int_equal(run_without_libraries(), 2);
    assert_int_equal(run_without_libraries(), 0);
    assert_int_equal(test_layer.background_compiles, 2);

    stored_keys()[DATA_AT] ^= 1;
    assert_int_equal(run_without_libraries(), 2);
    assert_int_equal(run_without_libraries(), 0);
}

STUTTER_TEST(a_stored_key_with_a_good_seal_is_still_checked)
{
    /* In the first record: its topology, a blend factor, its variant, a vertex format, and its target's. */
    static const size_t places[] = {0, 17, 40, 48, 168};
    run_without_libraries();
    char good[DATA_AT + 2 * RECORD_SIZE];
    memcpy(good, stored_keys(), sizeof(good));
    for (size_t i = 0; i < COUNT_OF(places); i++) {
        char *value = memcpy(stored_keys(), good, sizeof(good));
        value[DATA_AT + places[i]] = (char)0xf0;
        seal_again(value);
        assert_int_equal(run_without_libraries(), 1);
        assert_int_equal(test_layer.background_compiles, 1);
    }
}
