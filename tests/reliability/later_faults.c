/* Faults in what came after ES 3.0. No step needs another, so on the null driver each is a course of its own.
 * A step leaves out what the context lacks. */
#include "support/buffers.h"
#include "support/sweep.h"

#define WORDS(...) sizeof((GLuint[]){__VA_ARGS__}), ((const GLuint[]){__VA_ARGS__})

static struct {
    GLuint counted, stored, piped, viewed, decoded, captured, blended, views;
} made;

static GLuint new_storage(GLenum target, GLenum format)
{
    GLuint texture = new_bound_texture(target);
    if (target == GL_TEXTURE_2D)
        glTexStorage2D(target, 1, format, SIZE, SIZE);
    else
        glTexStorage3D(target, 1, format, SIZE, SIZE, 2);
    return texture;
}

static void use_new_program(const char *vertex, const char *geometry, const char *fragment,
                            const char *captured)
{
    const char *const sources[] = {vertex, geometry, fragment};
    const GLenum types[] = {GL_VERTEX_SHADER, GL_GEOMETRY_SHADER, GL_FRAGMENT_SHADER};
    GLuint program = glCreateProgram();
    for (size_t i = 0; i < COUNT_OF(sources); i++) {
        if (!sources[i])
            continue;
        GLuint shader = glCreateShader(types[i]);
        glShaderSource(shader, 1, &sources[i], NULL);
        glCompileShader(shader);
        glAttachShader(program, shader);
        glDeleteShader(shader);
    }
    if (captured)
        glTransformFeedbackVaryings(program, 1, &captured, GL_INTERLEAVED_ATTRIBS);
    glLinkProgram(program);
    glUseProgram(0);
    glUseProgram(program);
}

#define CORNER "void main() { gl_Position = vec4(gl_VertexID % 2 * 2 - 1, gl_VertexID / 2 * 2 - 1, 0, 1); }"

/* Image unit 1 and storage binding 1 have nothing, so they get stand-ins. */
static void compute(void)
{
    const char *source = GLSL310(
        layout(local_size_x = 4, local_size_y = 4) in; layout(binding = 0) uniform atomic_uint count;
        layout(std430, binding = 0) buffer Given { vec4 color; };
        layout(std430, binding = 1) buffer Absent { vec4 zeros; };
        layout(rgba8, binding = 0) writeonly uniform highp image2D picture;
        layout(rgba8, binding = 1) readonly uniform highp image2D missing; void main() {
            atomicCounterIncrement(count);
            imageStore(picture, ivec2(gl_GlobalInvocationID), color + zeros + imageLoad(missing, ivec2(0)));
        });
    const GLbitfield access = GL_MAP_WRITE_BIT | GL_MAP_PERSISTENT_BIT_EXT | GL_MAP_COHERENT_BIT_EXT;
    glUseProgram(0);
    glUseProgram(glCreateShaderProgramv(GL_COMPUTE_SHADER, 1, &source));
    made.stored = new_storage(GL_TEXTURE_2D, GL_RGBA8);
    glBindImageTexture(0, made.stored, 0, GL_FALSE, 0, GL_WRITE_ONLY, GL_RGBA8);
    glBindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, new_buffer(GL_SHADER_STORAGE_BUFFER, 0, NULL));
    PROC(glBufferStorageEXT)(GL_SHADER_STORAGE_BUFFER, 16, NULL, access);
    void *color = glMapBufferRange(GL_SHADER_STORAGE_BUFFER, 0, 16, access);
    if (color)
        memcpy(color, (const GLfloat[]){0, 1, 0, 1}, 16);
    made.counted = new_buffer(GL_ATOMIC_COUNTER_BUFFER, WORDS(0));
    glBindBufferBase(GL_ATOMIC_COUNTER_BUFFER, 0, made.counted);
    new_buffer(GL_DISPATCH_INDIRECT_BUFFER, WORDS(SIZE / 4, SIZE / 4, 1));
    glDispatchCompute(1, 1, 1);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
    glDispatchComputeIndirect(0);
    glMemoryBarrier(GL_ALL_BARRIER_BITS);
}

static void check_computed(void)
{
    assert_texture(made.stored, GREEN);
    glBindBuffer(GL_COPY_READ_BUFFER, made.counted);
    assert_buffer(GL_COPY_READ_BUFFER, 0, 4, &(GLuint){16 + SIZE * SIZE});
}

/* The CPU converts GL_FIXED, so it reads the second draw's command back. */
static void draw_with_pipeline(void)
{
    const char *vertex =
        GLSL310(layout(location = 0) in vec4 position; void main() { gl_Position = position; });
    const char *fragment =
        GLSL310(layout(location = 0) uniform vec4 tint; out vec4 color; void main() { color = tint; });
    GLuint pipeline = 0, array = 0, tinted = glCreateShaderProgramv(GL_FRAGMENT_SHADER, 1, &fragment);
    glUseProgram(0);
    glGenProgramPipelines(1, &pipeline);
    glBindProgramPipeline(pipeline);
    glUseProgramStages(pipeline, GL_VERTEX_SHADER_BIT, glCreateShaderProgramv(GL_VERTEX_SHADER, 1, &vertex));
    glUseProgramStages(pipeline, GL_FRAGMENT_SHADER_BIT, tinted);
    PROC(glLabelObjectEXT)(GL_PROGRAM_PIPELINE_OBJECT_EXT, pipeline, 0, "pipeline");
    glValidateProgramPipeline(pipeline);
    made.piped = new_storage(GL_TEXTURE_2D, GL_RGBA8);
    frame_texture(GL_FRAMEBUFFER, made.piped);
    glGenVertexArrays(1, &array);
    glBindVertexArray(array);
    const GLfixed corners[] = {-65536, -65536, 3 * 65536, -65536, -65536, 3 * 65536};
    glBindVertexBuffer(0, new_buffer(GL_ARRAY_BUFFER, sizeof(corners), corners), 0, 8);
    glEnableVertexAttribArray(0);
    new_buffer(GL_ELEMENT_ARRAY_BUFFER, WORDS(0, 1, 2));
    new_buffer(GL_DRAW_INDIRECT_BUFFER, WORDS(3, 1, 0, 0, 0));
    glVertexAttribFormat(0, 2, GL_SHORT, GL_FALSE, 0);
    glDrawArraysIndirect(GL_TRIANGLES, NULL);
    glProgramUniform4f(tinted, 0, 0, 0, 1, 1);
    glVertexAttribFormat(0, 2, GL_FIXED, GL_FALSE, 0);
    PROC(glMultiDrawElementsIndirectEXT)(GL_TRIANGLES, GL_UNSIGNED_INT, NULL, 1, 0);
    glBindVertexArray(0);
    glBindProgramPipeline(0);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_piped(void)
{
    assert_texture(made.piped, BLUE);
}

static void view_and_copy(void)
{
    GLuint layers = new_storage(GL_TEXTURE_2D_ARRAY, GL_R32UI), view = 0;
    PROC(glClearTexImageEXT)(layers, 0, GL_RED_INTEGER, GL_UNSIGNED_INT, (const uint8_t[]){255, 0, 0, 255});
    glGenTextures(1, &view);
    PROC(glTextureViewOES)(view, GL_TEXTURE_2D, layers, GL_RGBA8, 0, 1, 1, 1);
    made.viewed = new_storage(GL_TEXTURE_2D, GL_RGBA8);
    PROC(glCopyImageSubDataEXT)
    (view, GL_TEXTURE_2D, 0, 0, 0, 0, made.viewed, GL_TEXTURE_2D, 0, 0, 0, 0, SIZE, SIZE, 1);

    /* Blocks of one colour, which are copied to a texture that the device may have to decode. */
    static const GLuint yellow[] = {0xfffffdfc, 0xffffffff, 0xffffffff, 0xffff0000};
    GLuint blocks = new_storage(GL_TEXTURE_2D, GL_RGBA32UI);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    PROC(glClearTexSubImageEXT)(blocks, 0, 0, 0, 0, 4, 4, 1, GL_RGBA_INTEGER, GL_UNSIGNED_INT, yellow);
    made.decoded = new_storage(GL_TEXTURE_2D, GL_COMPRESSED_RGBA_ASTC_4x4);
    PROC(glCopyImageSubDataEXT)
    (blocks, GL_TEXTURE_2D, 0, 0, 0, 0, made.decoded, GL_TEXTURE_2D, 0, 0, 0, 0, 4, 4, 1);
}

static void check_copies(void)
{
    assert_texture(made.viewed, RED);
    draw_texture(made.decoded);
    assert_rect(0, 0, SIZE, SIZE, YELLOW);
}

static void capture_geometry(void)
{
    if (!has_extension("GL_OES_geometry_shader"))
        return;
    GLuint query = 0, primitives = 0;
    use_new_program(GLSL310() CORNER,
                    GLSL310_WITH(
                        OES_geometry_shader, layout(triangles) in; layout(points, max_vertices = 1) out;
                        flat out uint seven; void main() {
                            seven = 7u;
                            gl_Layer = 1;
                            gl_Position = vec4(0, 0, 0, 1);
                            EmitVertex();
                        }),
                    GLSL310(out vec4 color; void main() { color = vec4(1); }), "seven");
    frame_texture(GL_FRAMEBUFFER, 0);
    PROC(glFramebufferTextureOES)
    (GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, new_storage(GL_TEXTURE_2D_ARRAY, GL_RGBA8), 0);
    made.captured = new_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, WORDS(0, 0, 0));
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0, made.captured);
    glGenQueries(1, &query);
    glBeginQuery(GL_PRIMITIVES_GENERATED, query);
    glBeginTransformFeedback(GL_POINTS);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glDrawArrays(GL_TRIANGLES, 0, 3);
    glEndTransformFeedback();
    glEndQuery(GL_PRIMITIVES_GENERATED);
    glGetQueryObjectuiv(query, GL_QUERY_RESULT, &primitives);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_captured(void)
{
    if (!has_extension("GL_OES_geometry_shader"))
        return;
    glBindBuffer(GL_COPY_READ_BUFFER, made.captured);
    assert_buffer(GL_COPY_READ_BUFFER, 0, 12, ((const GLuint[]){7, 7, 0}));
}

static void blend_from_buffer(void)
{
    if (!has_extension("GL_KHR_blend_equation_advanced") || !has_extension("GL_OES_texture_buffer"))
        return;
    use_new_program(GLSL310() CORNER, NULL,
                    "#version 310 es\n#extension GL_KHR_blend_equation_advanced : require\n#extension "
                    "GL_OES_texture_buffer : require\n"
                    "layout(blend_support_screen) out; uniform highp samplerBuffer row;"
                    "out highp vec4 color; void main() { color = texelFetch(row, 0); }",
                    NULL);
    new_bound_texture(GL_TEXTURE_BUFFER);
    PROC(glTexBufferOES)
    (GL_TEXTURE_BUFFER, GL_RGBA8, new_buffer(GL_TEXTURE_BUFFER, 4, (const uint8_t[]){0, 255, 0, 255}));
    GLuint samples = new_bound_texture(GL_TEXTURE_2D_MULTISAMPLE);
    glTexStorage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, 4, GL_RGBA8, SIZE, SIZE, GL_TRUE);
    frame_texture(GL_READ_FRAMEBUFFER, 0);
    glFramebufferTexture2D(GL_READ_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D_MULTISAMPLE, samples, 0);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, get_integer(GL_READ_FRAMEBUFFER_BINDING));
    clear_color(RED);
    made.blended = new_storage(GL_TEXTURE_2D, GL_RGBA8);
    frame_texture(GL_DRAW_FRAMEBUFFER, made.blended);
    glBlitFramebuffer(0, 0, SIZE, SIZE, 0, 0, SIZE, SIZE, GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glEnable(GL_BLEND);
    glBlendEquation(GL_SCREEN);
    PROC(glBlendBarrierKHR)();
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glDisable(GL_BLEND);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_blended(void)
{
    if (has_extension("GL_KHR_blend_equation_advanced") && has_extension("GL_OES_texture_buffer"))
        assert_texture(made.blended, YELLOW);
}

static void draw_views(void)
{
    if (!has_extension("GL_OVR_multiview2"))
        return;
    use_new_program(GLSL310_WITH(OVR_multiview2, layout(num_views = 2) in;) CORNER, NULL,
                    GLSL310_WITH(
                        OVR_multiview2, out vec4 color; void main() { color = vec4(gl_ViewID_OVR); }),
                    NULL);
    made.views = new_storage(GL_TEXTURE_2D_ARRAY, GL_RGBA8);
    frame_texture(GL_FRAMEBUFFER, 0);
    PROC(glFramebufferTextureMultiviewOVR)(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, made.views, 0, 0, 2);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, 4);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void check_views(void)
{
    if (!has_extension("GL_OVR_multiview2"))
        return;
    frame_texture(GL_FRAMEBUFFER, 0);
    glFramebufferTextureLayer(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, made.views, 0, 1);
    assert_rect(0, 0, SIZE, SIZE, WHITE);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);
}

static const struct step steps[] = {
    {"compute", compute, check_computed},
    {"draw_with_pipeline", draw_with_pipeline, check_piped},
    {"view_and_copy", view_and_copy, check_copies},
    {"capture_geometry", capture_geometry, check_captured},
    {"blend_from_buffer", blend_from_buffer, check_blended},
    {"draw_views", draw_views, check_views},
};

static void require_es31(void)
{
    assert_int_equal(start_trial(), 0);
    GLint minor = get_integer(GL_MINOR_VERSION);
    end_sweep();
    if (minor < 1)
        skip();
}

static void sweep_each_step(struct fault *fault)
{
    require_es31();
    for (size_t i = 0; i < COUNT_OF(steps); i++)
        sweep(&(struct course){&steps[i], 1, true}, fault, false);
}

FIXTURE_TEST(a_vulkan_call_fails_at_every_place, set_up_null_driver, end_null_sweep)
{
    sweep_each_step(&test_layer.call_fault);
}

FIXTURE_TEST(an_allocation_fails_at_every_place, set_up_null_driver, end_null_sweep)
{
    sweep_each_step(&allocator.fault);
}

FIXTURE_TEST(the_device_is_lost_at_every_place, set_up_null_driver, end_null_sweep)
{
    require_es31();
    sweep(&(struct course){steps, COUNT_OF(steps), true}, &test_layer.loss, false);
}

/* A software driver takes long over each program, so the seed picks the kind of fault too. */
FIXTURE_TEST(memory_runs_out_with_pixels, require_es31, end_sweep)
{
    struct fault *faults[] = {&test_layer.call_fault, &allocator.fault};
    if (!getenv("VKEGL_TEST_EXHAUSTIVE")) {
        sweep(&(struct course){steps, COUNT_OF(steps), true}, faults[random_u32() % 2], true);
        return;
    }
    for (size_t i = 0; i < 2 * COUNT_OF(steps); i++)
        sweep(&(struct course){&steps[i / 2], 1, true}, faults[i % 2], true);
}
