/* What is at a framebuffer's attachment points, and whether it is complete. */
#include "gles/image/framebuffer.h"
#include "gles/image/sharing.h"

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

static struct gles_plane image_plane(const struct gles_image *image, uint32_t layer, uint32_t layers)
{
    struct gles_plane plane = {image->slice,
                               image->format,
                               image->width,
                               image->height,
                               layers,
                               .samples = image->samples,
                               .free_locations = image->samples && !image->fixed_locations,
                               .unsized = image->unsized};
    plane.slice.layer += layer;
    if (layer + MAX(layers, 1) > image->depth)
        plane.slice.image = NULL;
    return plane;
}

static struct gles_plane attached_plane(const struct gles_attachment *attachment)
{
    struct gles_plane plane;
    if (attachment->object->kind == GL_RENDERBUFFER) {
        const struct gles_renderbuffer *renderbuffer = (struct gles_renderbuffer *)attachment->object;
        plane = image_plane(&renderbuffer->image, 0, 0);
        plane.samples = renderbuffer->samples;
        plane.implicit = renderbuffer->implicit;
        return plane;
    }
    struct gles_texture *texture = (struct gles_texture *)attachment->object;
    uint32_t face = texture->target == GLES_TEXTURE_CUBE ? attachment->layer : 0;
    const struct gles_image *image = gles_texture_image(texture, face, attachment->level);
    plane =
        image_plane(image, attachment->layer - face, attachment->layered ? image->depth : attachment->views);
    if (attachment->layered && texture->target == GLES_TEXTURE_CUBE) {
        plane.layers = gles_face_count(texture);
        plane.scattered = !gles_levels_together(texture, attachment->level, attachment->level);
    }
    plane.samples = MAX(plane.samples, attachment->samples);
    plane.implicit = attachment->samples;
    return plane;
}

struct gles_plane gles_plane_at(struct gles_binding binding, uint32_t point)
{
    const struct gles_framebuffer *framebuffer = binding.framebuffer;
    if (binding.drawable)
        return drawable_plane(binding.drawable, point);
    if (point == GLES_NO_POINT || !framebuffer->attachments[point].object)
        return (struct gles_plane){0};
    struct gles_plane plane = attached_plane(&framebuffer->attachments[point]);
    /* A pass has one viewport for all attachments, so they are flipped within the rows that they all have. */
    if (framebuffer->flip_y) {
        plane.top_down = true;
        plane.height = MIN(plane.height, framebuffer->height);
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
    for (uint32_t point = 0; point < GLES_POINT_COUNT; point++) {
        struct gles_plane plane = gles_plane_at(binding, point);
        if (plane.format)
            return plane;
    }
    /* Four is the one count above 1 that Vulkan promises here, and also the limit. */
    const struct gles_framebuffer *framebuffer = binding.framebuffer;
    return (struct gles_plane){.width = framebuffer->default_width,
                               .height = framebuffer->default_height,
                               .layers = framebuffer->default_layers,
                               .samples = framebuffer->default_samples ? VK_SAMPLE_COUNT_4_BIT : 0,
                               .top_down = framebuffer->flip_y};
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
    if (plane->layers > (uint32_t)ctx->limits.framebuffer_layers)
        return "has more layers than GL_MAX_FRAMEBUFFER_LAYERS";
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
    if (attachment->layered && !gles_levels_consistent(texture, attachment->level, attachment->level))
        return "is a cube map whose six faces are not all of one size and format";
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

/* Masks of the points that differ from the first attachment in something. */
struct differences {
    uint32_t sizes, samples, views, layering;
};

static void compare(const struct gles_framebuffer *framebuffer, uint32_t first, uint32_t point,
                    struct differences *out)
{
    const struct gles_attachment *a = &framebuffer->attachments[first], *b = &framebuffer->attachments[point];
    struct gles_plane one = attached_plane(a), other = attached_plane(b);
    bool other_target =
        a->layered && b->layered && point < GLES_DEPTH &&
        ((struct gles_texture *)a->object)->target != ((struct gles_texture *)b->object)->target;
    out->sizes |= (one.width != other.width || one.height != other.height) << point;
    out->samples |= (one.samples != other.samples || one.implicit != other.implicit ||
                     one.free_locations != other.free_locations)
                    << point;
    out->views |= (a->views != b->views) << point;
    out->layering |= (a->layered != b->layered || other_target) << point;
}

/* Also works out the size, the layers and the views. */
static GLenum check(const struct gles_context *ctx, struct gles_binding binding)
{
    struct gles_framebuffer *framebuffer = binding.framebuffer;
    struct differences other = {0};
    uint32_t first = GLES_NO_POINT, unusable = 0;
    framebuffer->width = framebuffer->height = framebuffer->layers = UINT32_MAX;
    framebuffer->views = 0;
    for (uint32_t point = 0; point < GLES_POINT_COUNT; point++) {
        const struct gles_attachment *attachment = &framebuffer->attachments[point];
        if (!attachment->object)
            continue;
        struct gles_plane plane = attached_plane(attachment);
        const char *fault = why_not_attach(ctx, &plane, point);
        if (!fault)
            fault = why_not_level(ctx, attachment);
        if (fault)
            return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_ATTACHMENT, point, fault);
        if (first == GLES_NO_POINT)
            first = point;
        else
            compare(framebuffer, first, point, &other);
        unusable |= !(plane.slice.image->usage &
                      (VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT))
                    << point;
        framebuffer->width = MIN(framebuffer->width, plane.width);
        framebuffer->height = MIN(framebuffer->height, plane.height);
        framebuffer->layers = MIN(framebuffer->layers, attachment->layered ? plane.layers : 0);
        framebuffer->views = attachment->views;
    }
    if (first == GLES_NO_POINT) {
        framebuffer->width = framebuffer->default_width;
        framebuffer->height = framebuffer->default_height;
        framebuffer->layers = framebuffer->default_layers;
    }
    if (!framebuffer->width || !framebuffer->height)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_MISSING_ATTACHMENT, GLES_NO_POINT,
                          "nothing is attached");
    if (other.sizes && !gles_is_es3(ctx))
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_DIMENSIONS, log2_floor(other.sizes),
                          "differs in size from the first attachment");
    if (other.samples)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_MULTISAMPLE, log2_floor(other.samples),
                          "differs in its samples from the first attachment");
    if (other.views)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_VIEW_TARGETS_OVR, log2_floor(other.views),
                          "differs in its number of views from the first attachment");
    if (other.layering)
        return find_fault(framebuffer, GL_FRAMEBUFFER_INCOMPLETE_LAYER_TARGETS, log2_floor(other.layering),
                          "differs from the first attachment in being layered, or in its texture's target");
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

bool gles_check_readable(struct gles_context *ctx)
{
    return gles_check_complete(ctx, gles_read_binding(ctx)) &&
           (ctx->read_framebuffer->views <= 1 ||
            gles_error(ctx, GL_INVALID_FRAMEBUFFER_OPERATION,
                       "the read framebuffer has several views; attach one layer to read it"));
}
