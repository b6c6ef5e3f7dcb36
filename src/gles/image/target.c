/* Whether a framebuffer is complete, and what a pass on it draws to. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"
#include "gpu/blit.h"

#include <string.h>

static struct gles_plane drawable_plane(const struct gles_drawable *drawable, uint32_t point)
{
    const struct gles_drawable_info *info = &drawable->info;
    const struct gles_format *other = drawable->depth_stencil_format;
    struct gles_plane plane = {.width = info->width ? mip_size(info->width, drawable->level) : 0,
                               .height = info->height ? mip_size(info->height, drawable->level) : 0,
                               .samples = info->samples,
                               .top_down = info->top_down,
                               .turns = info->turns,
                               .keeps_alpha = info->keeps_alpha};
    if (point == 0) {
        plane.format = drawable->color_format;
        plane.slice = (struct gpu_slice){.image = drawable->color, .level = drawable->level};
    } else if (other && ((point == GLES_DEPTH && gles_has_depth(other)) ||
                         (point == GLES_STENCIL && gles_has_stencil(other)))) {
        plane.format = other;
        plane.slice.image = drawable->depth_stencil;
    }
    return plane;
}

static struct gles_plane image_plane(const struct gles_image *image, uint32_t layer)
{
    struct gles_plane plane = {image->slice, image->format, image->width, image->height,
                               .unsized = image->unsized};
    plane.slice.layer += layer;
    if (layer >= image->depth)
        plane.slice.image = NULL;
    return plane;
}

struct gles_plane gles_plane_at(struct gles_binding binding, uint32_t point)
{
    if (binding.drawable)
        return drawable_plane(binding.drawable, point);
    const struct gles_attachment *attachment = &binding.framebuffer->attachments[point];
    if (point == GLES_NO_POINT || !attachment->object)
        return (struct gles_plane){0};

    struct gles_plane plane;
    if (attachment->object->kind == GL_RENDERBUFFER) {
        const struct gles_renderbuffer *renderbuffer = (struct gles_renderbuffer *)attachment->object;
        plane = image_plane(&renderbuffer->image, 0);
        plane.samples = renderbuffer->samples;
        plane.implicit = renderbuffer->implicit;
    } else {
        struct gles_texture *texture = (struct gles_texture *)attachment->object;
        uint32_t face = texture->target == GLES_TEXTURE_CUBE ? attachment->layer : 0;
        plane = image_plane(gles_texture_image(texture, face, attachment->level), attachment->layer - face);
        plane.samples = attachment->samples;
        plane.implicit = attachment->samples;
    }
    return plane;
}

struct gles_plane gles_plane_to_read(struct gles_binding binding, uint32_t point)
{
    if (binding.drawable && point == 0)
        binding.drawable->repaints = 0;
    return gles_plane_at(binding, point);
}

struct gles_plane gles_first_plane(struct gles_binding binding)
{
    struct gles_plane plane = {0};
    for (uint32_t point = 0; point < GLES_POINT_COUNT && !plane.format; point++)
        plane = gles_plane_at(binding, point);
    return plane;
}

/* The reason, or NULL. */
static const char *why_not_attach(const struct gles_context *ctx, const struct gles_plane *plane,
                                  uint32_t point)
{
    const struct gles_format *format = plane->format;
    if (!plane->slice.image)
        return format && plane->width && plane->height ? "is a layer that its texture lacks"
                                                       : "has no storage, or a size of 0";
    if (!gles_can_draw_to(ctx, format, plane->slice.image))
        return "has a format that this context cannot draw to";
    if (plane->unsized && gles_renders_only_sized(format))
        return "needs a sized internal format to be drawn to";
    if (plane->implicit && !(gles_format_samples(ctx, format) & plane->samples))
        return "has a format that cannot have those samples";
    bool suits = point == GLES_DEPTH     ? gles_has_depth(format)
                 : point == GLES_STENCIL ? gles_has_stencil(format)
                                         : gles_is_color(format);
    return suits ? NULL : "has a format that is not for that attachment";
}

/* The reason, or NULL. From ES 3.0 on, a mutable texture must be mipmap complete unless its base level is the
 * one attached. ES 3.0 also wants that level to lie between the base and max levels. That is not asked for,
 * as Mesa does not: programs narrow that range to the level that they sample, while they draw to the next. */
static const char *why_not_level(const struct gles_context *ctx, const struct gles_attachment *attachment)
{
    if (!gles_is_es3(ctx) || attachment->object->kind == GL_RENDERBUFFER)
        return NULL;
    struct gles_texture *texture = (struct gles_texture *)attachment->object;
    if (texture->immutable || (GLint)attachment->level == texture->base_level)
        return NULL;
    uint32_t last = gles_last_level(texture, gles_base_image(texture));
    bool complete = texture->base_level <= MIN(texture->max_level, GPU_MAX_LEVELS - 1) &&
                    gles_levels_consistent(texture, gles_base_level(texture), last);
    return complete
               ? NULL
               : "is not the base level of its texture, which is not mipmap complete; define every level "
                 "and face, or lower GL_TEXTURE_MAX_LEVEL";
}

static GLenum find_fault(struct gles_framebuffer *framebuffer, GLenum status, uint32_t point,
                         const char *fault)
{
    framebuffer->fault = fault;
    framebuffer->fault_point = point;
    return status;
}

/* Also works out the size. */
static GLenum check(const struct gles_context *ctx, struct gles_binding binding)
{
    struct gles_framebuffer *framebuffer = binding.framebuffer;
    struct gles_plane first = gles_first_plane(binding);
    uint32_t other_sizes = 0, other_samples = 0, unusable = 0; /* masks of points */
    framebuffer->width = first.width;
    framebuffer->height = first.height;
    for (uint32_t point = 0; point < GLES_POINT_COUNT; point++) {
        if (!framebuffer->attachments[point].object)
            continue;
        struct gles_plane plane = gles_plane_at(binding, point);
        const char *fault = why_not_attach(ctx, &plane, point);
        if (!fault)
            fault = why_not_level(ctx, &framebuffer->attachments[point]);
        if (fault)
            return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT, point, fault);
        other_sizes |= (plane.width != first.width || plane.height != first.height) << point;
        other_samples |= (plane.samples != first.samples || plane.implicit != first.implicit) << point;
        unusable |= !(plane.slice.image->usage &
                      (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT))
                    << point;
        framebuffer->width = MIN(framebuffer->width, plane.width);
        framebuffer->height = MIN(framebuffer->height, plane.height);
    }
    if (!first.format)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, GLES_NO_POINT,
                          "nothing is attached");
    if (other_sizes && !gles_is_es3(ctx))
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS, log2_floor(other_sizes),
                          "differs in size from the first attachment");
    if (other_samples)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, log2_floor(other_samples),
                          "differs in its samples from the first attachment");
    if (unusable)
        return find_fault(framebuffer, GL_FRAMEBUFFER_UNSUPPORTED, log2_floor(unusable),
                          "is an image that the Vulkan device cannot draw to");
    struct gpu_slice depth = gles_plane_at(binding, GLES_DEPTH).slice;
    struct gpu_slice stencil = gles_plane_at(binding, GLES_STENCIL).slice;
    if (depth.image && stencil.image && !gpu_slice_equal(depth, stencil))
        return find_fault(
            framebuffer, GL_FRAMEBUFFER_UNSUPPORTED, GLES_STENCIL,
            "is not the depth attachment's image; attach one GL_DEPTH24_STENCIL8 image as both");
    return GL_FRAMEBUFFER_COMPLETE;
}

GLenum gles_framebuffer_status(struct gles_context *ctx, struct gles_binding binding)
{
    struct gles_framebuffer *framebuffer = binding.framebuffer;
    bool named = framebuffer->object.name;
    if (UNLIKELY(binding.drawable && binding.drawable->size_due))
        gles_drawable_follow(ctx, binding.drawable);
    if (framebuffer->stamp != ctx->share->storage_stamp + 1) {
        framebuffer->stamp = ctx->share->storage_stamp + 1;
        framebuffer->target.parts = 0;
        if (named) {
            framebuffer->status = check(ctx, binding);
        } else if (ctx->draw_drawable) {
            struct gles_plane plane = drawable_plane(ctx->draw_drawable, 0);
            framebuffer->width = plane.height ? plane.width : 0;
            framebuffer->height = plane.width ? plane.height : 0;
        }
    }
    return named              ? framebuffer->status
           : binding.drawable ? GL_FRAMEBUFFER_COMPLETE
                              : GL_FRAMEBUFFER_UNDEFINED;
}

void gles_explain_incomplete(struct gles_context *ctx, struct gles_binding binding, GLenum error)
{
    const struct gles_framebuffer *framebuffer = binding.framebuffer;
    GLuint name = framebuffer->object.name;
    uint32_t point = framebuffer->fault_point;
    if (!name) {
        gles_explain(ctx, error, "framebuffer 0 is incomplete: the context is current without a surface");
    } else if (point == GLES_NO_POINT) {
        gles_explain(ctx, error, "framebuffer %u is incomplete: %s", name, framebuffer->fault);
    } else {
        const struct gles_object *object = framebuffer->attachments[point].object;
        const struct gles_format *format = gles_plane_at(binding, point).format;
        struct gles_spelling spelling = gles_spell_enum(format ? format->name : GL_NONE);
        GLenum attachment = point == GLES_DEPTH     ? GL_DEPTH_ATTACHMENT
                            : point == GLES_STENCIL ? GL_STENCIL_ATTACHMENT
                                                    : GL_COLOR_ATTACHMENT0 + point;
        gles_explain(ctx, error, "framebuffer %u is incomplete: %s (%s %u, %s) %s", name,
                     GLES_NAME(attachment), object->kind == GL_TEXTURE ? "texture" : "renderbuffer",
                     object->name, format ? spelling.text : "no format", framebuffer->fault);
    }
}

bool gles_check_complete(struct gles_context *ctx, struct gles_binding binding)
{
    if (LIKELY(gles_framebuffer_status(ctx, binding) == GL_FRAMEBUFFER_COMPLETE))
        return true;
    if (gles_set_error(ctx, GL_INVALID_FRAMEBUFFER_OPERATION))
        gles_explain_incomplete(ctx, binding, GL_INVALID_FRAMEBUFFER_OPERATION);
    return false;
}

/* The image that is drawn to in place of a plane that holds its resolved colours; NULL if memory runs out. */
static struct gpu_image *multisampled_for(struct gles_context *ctx, struct gles_binding binding,
                                          const struct gles_plane *plane)
{
    /* It has the level's size, because SwiftShader resolves a larger one into the wrong level. */
    struct gpu_image **image =
        binding.drawable ? &binding.drawable->multisampled : &binding.framebuffer->multisampled;
    VkExtent2D size = gpu_turn_size((VkExtent2D){MAX(plane->width, 1), MAX(plane->height, 1)}, plane->turns);
    struct gpu_image_info info = {
        GPU_IMAGE_2D,  gpu_slice_format(plane->slice), size.width, size.height, 1, 1, plane->samples,
        .transient = 1};
    if (!*image || memcmp(&(*image)->info, &info, sizeof(info)) != 0) {
        gpu_unref(*image);
        *image = gpu_image_create(ctx->device, &info);
    }
    return *image;
}

static bool is_written(const struct gles_target *target, struct gpu_slice slice)
{
    for (uint32_t i = 0; i < target->written_count; i++) {
        if (gpu_slice_equal(target->written[i], slice))
            return true;
    }
    return false;
}

static bool add_color(struct gles_context *ctx, struct gles_binding binding, struct gles_target *target,
                      uint32_t point, const struct gles_plane *plane, struct gpu_view *view)
{
    if (plane->samples > plane->slice.image->info.samples) {
        struct gpu_image *multisampled = multisampled_for(ctx, binding, plane);
        target->gpu.resolve = view;
        target->gpu.drops_samples = !binding.drawable;
        view = multisampled ? gpu_attachment_view((struct gpu_slice){.image = multisampled}) : NULL;
    }
    target->gpu.color[point] = view;
    enum gles_encoding encoding = gles_format_layout(plane->format).encoding;
    target->opaque |= !gles_has_alpha(plane->format) << point;
    target->signed_colors |= (encoding == GLES_SINT) << point;
    target->unsigned_colors |= (encoding == GLES_UINT) << point;
    return view;
}

static bool build_target(struct gles_context *ctx, struct gles_binding binding, struct gles_target *target)
{
    struct gles_framebuffer *framebuffer = binding.framebuffer;
    memset(target, 0, sizeof(*target));
    struct gles_plane first = gles_first_plane(binding);
    VkExtent2D size = gpu_turn_size((VkExtent2D){framebuffer->width, framebuffer->height}, first.turns);
    target->gpu.width = size.width;
    target->gpu.height = size.height;
    target->top_down = first.top_down;
    target->turns = first.turns;
    target->keeps_alpha = first.keeps_alpha;
    target->samples = MAX(first.samples, 1);
    FOR_EACH_BIT(point, framebuffer->draw_points | BIT(GLES_DEPTH) | BIT(GLES_STENCIL)) {
        struct gles_plane plane = gles_plane_at(binding, point);
        /* GL does not say which draw buffer wins where two are one image, and Vulkan forbids that. */
        if (!plane.format || (point < GLES_DEPTH && is_written(target, plane.slice)))
            continue;
        struct gpu_view *view = gpu_attachment_view(plane.slice);
        if (!view || (point < GLES_DEPTH && !add_color(ctx, binding, target, point, &plane, view))) {
            target->parts = 0;
            return gles_out_of_memory(ctx);
        }
        if (point >= GLES_DEPTH)
            target->gpu.depth_stencil = view;
        if (point == GLES_DEPTH)
            target->depth_bits = plane.format->depth_bits;
        target->parts |= BIT(point);
        target->written[target->written_count++] = plane.slice;
    }
    return true;
}

/* A surface keeps its own, so that switching between surfaces works nothing out again. */
static struct gles_target *target_of(struct gles_binding binding)
{
    return binding.drawable && binding.framebuffer->draw_points ? &binding.drawable->target
                                                                : &binding.framebuffer->target;
}

/* A texture's samples last for one pass. A surface's last until a swap, or a change of its level or size. */
void gles_refill_samples(struct gles_context *ctx, bool overwritten)
{
    struct gles_binding binding = gles_draw_binding(ctx);
    const struct gpu_target *target = &target_of(binding)->gpu;
    if (binding.drawable && binding.drawable->samples_stale) {
        binding.drawable->samples_stale = false;
        gpu_end_pass(&ctx->stream);
        gpu_discard(&ctx->stream, target->color[0], GPU_PART_COLORS);
    }
    if (overwritten || gpu_pass_is_on(&ctx->stream, target))
        return;
    gpu_end_pass(&ctx->stream); /* it may be about to give the samples up */
    if (!gpu_view_is_defined(target->color[0], VK_IMAGE_ASPECT_COLOR_BIT) &&
        gpu_view_is_defined(target->resolve, VK_IMAGE_ASPECT_COLOR_BIT))
        gpu_restore_samples(&ctx->stream, target);
}

const struct gles_target *gles_describe_target(struct gles_context *ctx)
{
    struct gles_binding binding = gles_draw_binding(ctx);
    struct gles_target *target = target_of(binding);
    if (LIKELY(binding.drawable && target == &binding.drawable->target && target->parts &&
               !binding.drawable->size_due))
        return target;
    return gles_check_complete(ctx, binding) && (target->parts || build_target(ctx, binding, target)) ? target
                                                                                                      : NULL;
}
