/* A program binary, as it is and with its seal made good. One that loads must be safe to query and to give
 * values to. No Vulkan device takes part. */
#include "fuzz/fuzz.h"
#include "gles/buffer/feedback.h"
#include "gles/entry_points.h"
#include "gles/program/program.h"

struct gpu_program *__wrap_gpu_program_create(struct gpu_device *device, const struct gpu_program_info *info);

struct gpu_program *__wrap_gpu_program_create(struct gpu_device *device, const struct gpu_program_info *info)
{
    static struct gpu_program program;
    if (!program.resource.device)
        gpu_resource_init(&program.resource, device, NULL);
    REQUIRE(info->binding_count <= GPU_MAX_BINDINGS);
    for (int i = 0; i < GPU_STAGE_COUNT; i++)
        hash_bytes(info->code[i].words, info->code[i].size);
    return gpu_ref(&program);
}

static void use(struct gles_context *ctx, GLuint program)
{
    static const GLfloat ones[4 * GLSL_MAX_DEFAULT_BLOCK_BYTES] = {1, 1, 1, 1};
    static const GLint units[4 * GLSL_MAX_DEFAULT_BLOCK_BYTES] = {1, 2, 3, 4};
    static GLint values[GLSL_MAX_DEFAULT_BLOCK_BYTES];
    char name[64] = "";
    gles_UseProgram(ctx, program);
    for (GLuint i = 0; i < 16; i++) {
        gles_GetActiveAttrib(ctx, program, i, sizeof(name), NULL, NULL, NULL, name);
        gles_GetAttribLocation(ctx, program, name);
        gles_GetFragDataLocation(ctx, program, name);
        gles_GetTransformFeedbackVarying(ctx, program, i, sizeof(name), NULL, NULL, NULL, name);
        gles_GetActiveUniformBlockName(ctx, program, i, sizeof(name), NULL, name);
        gles_UniformBlockBinding(ctx, program, gles_GetUniformBlockIndex(ctx, program, name), i);
        gles_GetActiveUniformBlockiv(ctx, program, i, GL_UNIFORM_BLOCK_ACTIVE_UNIFORM_INDICES, values);
        gles_GetActiveUniformsiv(ctx, program, 1, &i, GL_UNIFORM_NAME_LENGTH, values);

        GLint size = 1;
        gles_GetActiveUniform(ctx, program, i, sizeof(name), NULL, &size, NULL, name);
        GLint location = gles_GetUniformLocation(ctx, program, name);
        gles_Uniform1iv(ctx, location, size, units);
        gles_Uniform4fv(ctx, location, size, ones);
        gles_UniformMatrix3x2fv(ctx, location, size, i % 2, ones);
        gles_UniformMatrix4fv(ctx, location, size, i % 2, ones);
        gles_GetUniformiv(ctx, program, (GLint)i, values);
    }
    gles_GetProgramiv(ctx, program, GL_ACTIVE_UNIFORM_MAX_LENGTH, values);
    gles_UseProgram(ctx, 0);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const VkPhysicalDeviceLimits limits;
    static struct gpu_device device = {.limits = &limits};
    static struct gles_context ctx;
    static struct gles_share share = {.contexts = &ctx};
    static struct gles_feedback feedback;
    ctx =
        (struct gles_context){.share = &share, .api = GLES_API_ES3, .device = &device, .feedback = &feedback};
    ctx.stream.lock = &share.lock;

    gles_enter(&ctx);
    GLuint program = gles_CreateProgram(&ctx);
    gles_ProgramBinary(&ctx, program, GLES_PROGRAM_BINARY_FORMAT, data, (GLsizei)size);
    if (size >= sizeof(struct seal)) {
        struct glsl_options options = gles_compiler_options(&ctx);
        struct seal seal = seal_make(glsl_options_key(&options), data + sizeof(seal), size - sizeof(seal));
        uint8_t *sealed = memcpy(memcpy(malloc(size), data, size), &seal, sizeof(seal));
        gles_ProgramBinary(&ctx, program, GLES_PROGRAM_BINARY_FORMAT, sealed, (GLsizei)size);
        free(sealed);
    }
    const struct gles_program *object = gles_find_program(&ctx, program);
    REQUIRE(object->link_status || object->log);
    if (object->link_status)
        use(&ctx, program);
    gles_DeleteProgram(&ctx, program);
    gles_leave(&ctx);
    return 0;
}
