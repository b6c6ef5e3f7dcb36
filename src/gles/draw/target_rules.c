/* What multiview, framebuffer fetch and advanced blending ask of a draw and its target. */
#include "gles/buffer/feedback.h"
#include "gles/draw/draw.h"
#include "gles/entry_points.h"
#include "gpu/fetch.h"

_Static_assert(GLSL_TARGET_CONSTANT == GPU_TARGET_CONSTANT && +GLSL_TARGET_CLAMPS == +GPU_TARGET_CLAMPS &&
                   +GLSL_TARGET_FLAT == +GPU_TARGET_FLAT,
               "the compiler and the pipelines agree");

/* Timer queries are no error: OVR_multiview only leaves their results open. */
static bool check_views(struct gles_context *ctx)
{
    uint32_t views = ctx->draw.target->views, declared = MAX(ctx->executable->traits.views, 1);
    if (MAX(views, 1) != declared)
        return gles_error(ctx, GL_INVALID_OPERATION,
                          "the program is for %u views, and the framebuffer has %u", declared, MAX(views, 1));
    if (views && (gles_capturing(ctx) || ctx->executable->stages & ~(BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT))))
        return gles_error(
            ctx, GL_INVALID_OPERATION,
            "a multiview framebuffer allows no transform feedback, tessellation or geometry shader");
    return true;
}

static bool check_blending(struct gles_context *ctx)
{
    uint32_t buffers = gles_draw_buffers(ctx), first = gpu_advanced_blend(&ctx->pipeline.blend);
    FOR_EACH_BIT(i, buffers > BIT(0) ? buffers : 0) {
        if (gpu_advanced_blend(gpu_blend_of(&ctx->pipeline, i)))
            return gles_error(ctx, GL_INVALID_OPERATION,
                              "an advanced blend equation allows only draw buffer 0");
    }
    return !first || ctx->executable->traits.blend_equations & BIT(first) ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "the fragment shader has no blend_support qualifier for the blend equation");
}

bool gles_fit_target(struct gles_context *ctx)
{
    if (!check_views(ctx) || !check_blending(ctx))
        return false;
    uint32_t fetched = ctx->executable->traits.fetch_mask | (gpu_advanced_blend(&ctx->pipeline.blend) != 0);
    if (ctx->draw.target->gpu.fetches || !(fetched & ctx->draw.target->parts))
        return true;
    gles_start_fetching(ctx);
    ctx->draw.target = gles_describe_target(ctx);
    if (ctx->draw.target)
        gpu_start_fetching(&ctx->stream, &ctx->draw.target->gpu);
    return ctx->draw.target;
}

void gles_describe_fetches(struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    const struct gles_target *target = ctx->draw.target;
    ctx->pipeline.opaque_targets = target->opaque;
    /* Keeping the order slows some GPUs, so it is only for those who ask. */
    ctx->pipeline.ordered_fetch =
        ctx->device->has.ordered_fetch &&
        (executable->traits.fetch_coherent ||
         (ctx->state.coherent_blending && gpu_advanced_blend(&ctx->pipeline.blend)));
    for (uint32_t i = 0; i < executable->memory_count; i++) {
        if (executable->memory[i].kind == GLSL_BINDING_ATTACHMENT)
            ctx->draw.descriptors[executable->first_memory + i].attachment =
                target->gpu.color[executable->memory[i].binding];
    }
}

void gles_BlendBarrier(struct gles_context *ctx)
{
    if (gles_require(ctx, KHR_blend_equation_advanced))
        gpu_fetch_barrier(&ctx->stream);
}

void gles_FramebufferFetchBarrier(struct gles_context *ctx)
{
    if (gles_require(ctx, EXT_shader_framebuffer_fetch_non_coherent))
        gpu_fetch_barrier(&ctx->stream);
}
