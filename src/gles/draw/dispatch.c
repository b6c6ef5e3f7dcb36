/* Dispatches. Each works out all that it reads, with a draw's steps and in the draws' cache, which it leaves
 * dirty. */
#include "gpu/dispatch.h"
#include "gles/draw/draw.h"
#include "gles/draw/memory.h"
#include "gles/entry_points.h"

#include <string.h>

#define COMMAND_SIZE ((GLsizeiptr)sizeof(VkDispatchIndirectCommand))

/* Those steps are for `ctx->executable`, so the compute program takes its place. None of them unlocks. */
static bool with_executable(struct gles_context *ctx, struct gles_executable *executable,
                            bool (*steps)(struct gles_context *, struct gpu_dispatch *),
                            struct gpu_dispatch *dispatch)
{
    struct gles_executable *drawing = ctx->executable;
    ctx->executable = executable;
    bool done = steps(ctx, dispatch);
    ctx->executable = drawing;
    gles_dirty(ctx, GLES_DIRTY_PROGRAM);
    return done;
}

static bool resolve_textures(struct gles_context *ctx, struct gpu_dispatch *dispatch)
{
    dispatch->program = ctx->executable->program;
    return gles_resolve_samplers(ctx, ctx->executable, NULL, ctx->draw.descriptors) != GLES_SAMPLING_FAILED &&
           (!ctx->draw.yuv_count || gles_add_planes(ctx));
}

static bool record(struct gles_context *ctx, struct gpu_dispatch *prepared)
{
    const struct gles_executable *executable = ctx->executable;
    union gpu_descriptor *blocks = ctx->draw.descriptors + executable->sampler_count;
    /* It may flush, so it comes before all that takes scratch memory. */
    if (!gles_plan_memory(ctx, NULL))
        return false;
    uint8_t push_constants[GPU_MAX_PUSH_SIZE] = {0};
    struct glsl_driver_block driver = {0};
    gles_tell_resources(ctx, &driver);
    memcpy(push_constants + GPU_MAX_PUSH_SIZE - sizeof(driver), &driver, sizeof(driver));
    if (executable->uniform_storage == GLES_UNIFORMS_PUSH)
        memcpy(push_constants, executable->uniforms, executable->uniforms_size);
    struct gpu_dispatch dispatch = *prepared;
    dispatch.descriptors = ctx->draw.descriptors;
    dispatch.push_constants = push_constants;
    dispatch.uniforms = executable->uniform_storage == GLES_UNIFORMS_BUFFER ? executable->uniforms : NULL;
    dispatch.uniforms_size = executable->uniforms_size;
    if (!gles_describe_blocks(ctx, blocks) ||
        (executable->uniform_storage == GLES_UNIFORMS_STORAGE_BUFFER &&
         !gles_describe_copy(ctx, executable->uniforms, executable->uniforms_size,
                             blocks + executable->block_count)) ||
        !gpu_dispatch(&ctx->stream, &dispatch))
        return gles_out_of_memory(ctx);
    gles_finish_memory(ctx);
    return true;
}

/* NULL, with the error set, if there is none or it cannot run. */
static struct gles_executable *check_executable(struct gles_context *ctx)
{
    struct gles_executable *executable = gles_compute_executable(ctx);
    if (!executable || !executable->samplers_conflict)
        return executable;
    gles_error(ctx, GL_INVALID_OPERATION, GLES_SAMPLERS_CONFLICT);
    return NULL;
}

static bool check_command(struct gles_context *ctx, const struct gles_buffer *buffer, GLintptr offset)
{
    if (!buffer || gles_buffer_is_lent(buffer))
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "GL_DISPATCH_INDIRECT_BUFFER has no buffer, or it is mapped");
    return gles_buffer_holds(buffer, offset, COMMAND_SIZE) ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "a command at offset %lld does not lie within the buffer's %lld bytes",
                      (long long)offset, (long long)buffer->size);
}

/* Without `groups`, they are at that offset in the bound buffer. */
static enum gpu_outcome try_dispatch(struct gles_context *ctx, const GLuint *groups, GLintptr offset)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    const struct gles_buffer *commands = ctx->buffers[GLES_BUFFER_DISPATCH_INDIRECT];
    struct gles_executable *executable = check_executable(ctx);
    struct gpu_dispatch dispatch = {0};
    if (!executable || (!groups && !check_command(ctx, commands, offset)))
        return GPU_FAILED;
    if (groups && !(groups[0] && groups[1] && groups[2]))
        return GPU_DONE;
    if (groups)
        memcpy(dispatch.groups, groups, sizeof(dispatch.groups));
    else
        dispatch.command = (struct gpu_span){commands->storage, offset};
    if (!with_executable(ctx, executable, resolve_textures, &dispatch))
        return GPU_FAILED;
    enum gpu_outcome outcome = gles_adapt_program(ctx, &dispatch.program);
    if (outcome != GPU_DONE)
        return outcome;
    if (cache->swizzles_texels) {
        dispatch.variant = gpu_program_variant(dispatch.program, cache->swizzles, executable->sampler_count);
        if (!dispatch.variant) {
            gles_out_of_memory(ctx);
            return GPU_FAILED;
        }
    }
    outcome = gpu_prepare_variant(&ctx->stream, dispatch.program, dispatch.variant);
    if (outcome == GPU_DONE)
        with_executable(ctx, executable, record, &dispatch);
    return outcome;
}

static void dispatch(struct gles_context *ctx, const GLuint *groups, GLintptr offset)
{
    gpu_checkpoint(&ctx->stream);
    for (int tries = 1; try_dispatch(ctx, groups, offset) == GPU_AGAIN; tries++)
        ctx->stream.stays_locked = tries >= GLES_UNLOCKED_TRIES;
    ctx->stream.stays_locked = false;
}

static bool is_within_limits(const struct gles_context *ctx, const GLuint groups[3])
{
    const int32_t *most = ctx->limits.shader.group_count;
    return groups[0] <= (GLuint)most[0] && groups[1] <= (GLuint)most[1] && groups[2] <= (GLuint)most[2];
}

void gles_DispatchCompute(struct gles_context *ctx, GLuint x, GLuint y, GLuint z)
{
    const GLuint groups[] = {x, y, z};
    if (is_within_limits(ctx, groups))
        dispatch(ctx, groups, 0);
    else if (check_executable(ctx))
        gles_error(ctx, GL_INVALID_VALUE, "%u x %u x %u groups exceed GL_MAX_COMPUTE_WORK_GROUP_COUNT", x, y,
                   z);
}

void gles_DispatchComputeIndirect(struct gles_context *ctx, GLintptr offset)
{
    struct gles_buffer *buffer = ctx->buffers[GLES_BUFFER_DISPATCH_INDIRECT];
    if (offset < 0 || offset % 4) {
        gles_error(ctx, GL_INVALID_VALUE, "the offset, %lld, is negative or not a multiple of 4",
                   (long long)offset);
        return;
    }
    if (!check_executable(ctx) || !check_command(ctx, buffer, offset))
        return;
    if (!ctx->robust_access && buffer->storage->usage & VK_BUFFER_USAGE_INDIRECT_BUFFER_BIT) {
        dispatch(ctx, NULL, offset);
        return;
    }
    /* Vulkan does not say what counts above its limits do, so the CPU looks at them. It also reads a
     * program's own VkBuffer that lacks the usage. */
    GLuint groups[3];
    struct gpu_buffer *contents = gles_buffer_read(ctx, buffer, offset, COMMAND_SIZE);
    if (!contents) {
        gles_out_of_memory(ctx);
        return;
    }
    memcpy(groups, contents->data + offset, sizeof(groups));
    gpu_unref(contents);
    if (is_within_limits(ctx, groups))
        dispatch(ctx, groups, 0);
    else
        gles_warn(ctx, "an indirect dispatch has too many groups, and is dropped");
}
