/* What cannot be bound as it is gets a stand-in, which is made for one call. It holds zeros in place of a
 * missing buffer or an invalid image unit, so that no later call sees what was stored there. In place of
 * texels that shaders cannot reach where they lie, it holds a copy, which is copied back. */
#include "gles/draw/memory.h"
#include "gles/buffer/buffer.h"
#include "gles/entry_points.h"
#include "gles/image/image_unit.h"
#include "gpu/transfer.h"

#include <stdlib.h>
#include <string.h>

/* Robust access sees to the rest of a larger block, as it does for a buffer that is too short. */
#define MAX_STAND_IN_BYTES 65536u
#define LARGEST_TEXEL 16u

struct gles_stand_in {
    struct gpu_resource *resource; /* holds a reference */
    struct gpu_box original;       /* of a copy; else it has no image */
    bool written;
};

static void drop_stand_ins(struct gles_context *ctx)
{
    while (ctx->stand_ins.count)
        gpu_unref(ctx->stand_ins.items[--ctx->stand_ins.count].resource);
}

void gles_memory_deinit(struct gles_context *ctx)
{
    drop_stand_ins(ctx);
    free(ctx->stand_ins.items);
}

/* Takes over a reference, and returns the object. NULL if that is, or if memory runs out. */
static void *keep(struct gles_context *ctx, void *object)
{
    if (object && ARRAY_PUSH(&ctx->stand_ins, (struct gles_stand_in){.resource = object}))
        return object;
    gpu_unref(object);
    return NULL;
}

/* ---- Buffers ---- */

static bool make_zeros(struct gles_context *ctx, uint32_t size, struct gpu_range *out)
{
    size = CLAMP(size, LARGEST_TEXEL, MAX_STAND_IN_BYTES);
    struct gpu_buffer *buffer = keep(ctx, gpu_buffer_create(ctx->device, size, GPU_MEMORY_HOST));
    *out = (struct gpu_range){{buffer, 0}, size};
    return buffer && gpu_buffer_clear(buffer, 0);
}

static const struct gles_buffer_range *range_of(const struct gles_context *ctx,
                                                const struct gles_memory_slot *slot)
{
    return &(slot->kind == GLSL_BINDING_STORAGE ? ctx->storage_buffers : ctx->counter_buffers)[slot->binding];
}

/* The bytes of it that shaders can reach. */
static GLsizeiptr reach_of(const struct gles_context *ctx, const struct gles_memory_slot *slot)
{
    GLsizeiptr most =
        slot->kind == GLSL_BINDING_STORAGE ? ctx->limits.shader.storage_block_bytes : (GLsizeiptr)slot->size;
    return MIN(gles_range_size(range_of(ctx, slot)), most) & ~3;
}

/* Counters need only be aligned to a word, so `*skipped` words may come before them. */
static bool describe_buffer(struct gles_context *ctx, const struct gles_memory_slot *slot,
                            struct gpu_range *out, uint8_t *skipped)
{
    const struct gles_buffer_range *range = range_of(ctx, slot);
    GLsizeiptr size = reach_of(ctx, slot);
    GLintptr before = size ? range->offset % ctx->limits.storage_buffer_alignment : 0;
    *skipped = (uint8_t)(before / 4);
    if (!size) {
        gles_warn(ctx, "%s %u has no buffer, or none of it, so shaders read zeros",
                  slot->kind == GLSL_BINDING_STORAGE ? "storage buffer binding" : "atomic counter binding",
                  slot->binding);
        return make_zeros(ctx, slot->size, out);
    }
    *out = (struct gpu_range){{range->buffer->storage, range->offset - before}, size + before};
    return true;
}

/* ---- Images ---- */

static VkFormat format_of(const struct gles_context *ctx, GLenum format)
{
    return gles_storage_format(ctx->device, gles_format_named(format));
}

static bool is_layered(const struct gles_image_unit *unit)
{
    const struct gles_texture_traits *traits = gles_traits_of(unit->texture);
    return traits->dimensions == 3 || traits->faces > 1;
}

/* The reason, or NULL. GL also counts a filter that the format cannot have, but programs seldom set one for
 * an image, and other drivers forgive that. What GL leaves undefined is invalid here. */
static const char *why_invalid(const struct gles_image_unit *unit, const struct gles_memory_slot *slot)
{
    struct gles_texture *texture = unit->texture;
    const struct gles_image *base = texture ? gles_base_image(texture) : NULL;
    if (!base || !base->format)
        return "it has no texture, or one with no texels";
    bool buffer = texture->target == GLES_TEXTURE_BUFFER,
         whole = buffer || (unit->layered && is_layered(unit));
    if (slot->target != (whole ? texture->target : GLES_TEXTURE_2D))
        return "it does not suit the type of the shader's image";
    if (gles_image_texel_size(base->format->name) != gles_image_texel_size(unit->format))
        return "its format does not match the texture's";
    if (slot->format != unit->format)
        return "its format is not that of the shader's image";
    if (buffer)
        return NULL;
    uint32_t level = (uint32_t)unit->level;
    if (level < gles_base_level(texture) || level > gles_last_level(texture, base) ||
        !texture->images[level].slice.image)
        return "its level is not one that the texture uses";
    if (!whole && is_layered(unit) &&
        (uint32_t)unit->layer >= texture->images[level].depth * gles_face_count(texture))
        return "its layer does not exist";
    return gpu_image_is_read_only(texture->images[level].slice.image) ? "its texture can only be sampled"
                                                                      : NULL;
}

static struct gpu_box box_of(const struct gles_image_unit *unit)
{
    const struct gles_image *image = &unit->texture->images[unit->level];
    struct gpu_box box = {image->slice, .width = image->width, .height = image->height, .depth = 1};
    if (unit->layered)
        box.depth = image->depth * gles_face_count(unit->texture);
    else if (is_layered(unit))
        box.slice.layer += unit->layer;
    return box;
}

static bool is_reachable(const struct gles_context *ctx, const struct gles_target *target,
                         const struct gles_memory_slot *slot, struct gpu_slice slice, VkFormat own)
{
    for (uint32_t i = 0; target && i < target->written_count; i++) {
        if (target->written[i].image == slice.image && target->written[i].level == slice.level)
            return false;
    }
    bool lone_slice = slice.image->info.type == GPU_IMAGE_3D && slot->target != GLES_TEXTURE_3D;
    return slice.image->usage & VK_IMAGE_USAGE_STORAGE_BIT && gpu_slice_format(slice) == own &&
           gpu_image_views_as(slice.image, format_of(ctx, slot->view_format)) &&
           (!lone_slice || (ctx->device->has.view_2d_of_3d && !gpu_image_is_solid(slice.image)));
}

/* An image that the box fits exactly. */
static struct gpu_image *make_image(struct gles_context *ctx, const struct gles_memory_slot *slot,
                                    const struct gpu_box *box, VkFormat format)
{
    struct gpu_image_info info = {gles_texture_targets[slot->target].image_type,
                                  format,
                                  box->width,
                                  box->height,
                                  box->depth,
                                  .extra_usage = VK_IMAGE_USAGE_STORAGE_BIT,
                                  .view_formats = GPU_ANY_FORMAT};
    return keep(ctx, gpu_image_create(ctx->device, &info));
}

/* A buffer of the system's may have its channels in another order than GL's. */
static void copy_texels(struct gles_context *ctx, const struct gpu_box *from, struct gpu_slice to)
{
    if (gpu_slice_format(from->slice) == gpu_slice_format(to))
        gpu_copy_image(&ctx->stream, from, to, 0, 0);
    else
        gpu_convert_image(&ctx->stream, from, to);
}

/* Units that have the same texels share one. */
static struct gpu_image *copy_of(struct gles_context *ctx, const struct gles_memory_slot *slot,
                                 const struct gpu_box *box, VkFormat format)
{
    bool written = slot->writes && ctx->image_units[slot->binding].access != GL_READ_ONLY;
    for (size_t i = 0; i < ctx->stand_ins.count; i++) {
        struct gles_stand_in *known = &ctx->stand_ins.items[i];
        struct gpu_image *copy = (struct gpu_image *)known->resource;
        if (gpu_slice_equal(known->original.slice, box->slice) && known->original.depth == box->depth &&
            copy->info.type == gles_texture_targets[slot->target].image_type) {
            known->written |= written;
            return copy;
        }
    }
    struct gpu_image *copy = make_image(ctx, slot, box, format);
    if (copy) {
        ctx->stand_ins.items[ctx->stand_ins.count - 1] =
            (struct gles_stand_in){&copy->resource, *box, written};
        gpu_notice(&ctx->stream, "an image unit's texture is used through a copy");
        copy_texels(ctx, box, (struct gpu_slice){.image = copy});
    }
    return copy;
}

static bool describe_image(struct gles_context *ctx, const struct gles_target *target,
                           const struct gles_memory_slot *slot, bool valid, union gpu_descriptor *out)
{
    const struct gles_image_unit *unit = &ctx->image_units[slot->binding];
    const struct gles_texture_traits *traits = &gles_texture_targets[slot->target];
    VkFormat format = format_of(ctx, slot->view_format);
    struct gpu_box box = {.width = 1, .height = 1, .depth = traits->image_type == GPU_IMAGE_CUBE ? 6 : 1};
    if (valid) {
        VkFormat own = gles_storage_format(ctx->device, unit->texture->images[unit->level].format);
        box = box_of(unit);
        if (!is_reachable(ctx, target, slot, box.slice, own))
            box.slice = (struct gpu_slice){.image = copy_of(ctx, slot, &box, own)};
    } else {
        size_t size = (size_t)box.depth * gles_image_texel_size(slot->format);
        box.slice.image = make_image(ctx, slot, &box, format);
        void *texels =
            box.slice.image ? gpu_upload(&ctx->stream, &box, VK_IMAGE_ASPECT_COLOR_BIT, size) : NULL;
        if (!texels)
            return false;
        memset(texels, 0, size);
    }
    struct gpu_view_info info = {traits->view_type, VK_IMAGE_ASPECT_COLOR_BIT,
                                 box.slice.level,   1,
                                 box.slice.layer,   slot->target == GLES_TEXTURE_3D ? 1 : box.depth,
                                 .format = format};
    out->image = box.slice.image ? gpu_image_view(box.slice.image, &info) : NULL;
    return out->image;
}

static bool describe_texels(struct gles_context *ctx, const struct gles_memory_slot *slot, bool valid,
                            union gpu_descriptor *out)
{
    struct gles_image_unit *unit = &ctx->image_units[slot->binding];
    VkFormat format = format_of(ctx, slot->view_format);
    struct gpu_range range = valid ? gles_texture_range(ctx, unit->texture) : (struct gpu_range){0};
    out->texels = NULL;
    if (range.size && range.span.buffer->usage & VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT) {
        gpu_update_texels(&unit->texels, range, format);
        out->texels = unit->texels;
        return out->texels;
    }
    return make_zeros(ctx, 0, &range) && gpu_update_texels(&out->texels, range, format) &&
           keep(ctx, out->texels);
}

/* ---- A call ---- */

bool gles_plan_memory(struct gles_context *ctx, const struct gles_target *target)
{
    const struct gles_executable *executable = ctx->executable;
    uint8_t *counter_offset = ctx->draw.counter_offsets, unused;
    drop_stand_ins(ctx);
    for (uint32_t i = 0; i < executable->memory_count; i++) {
        const struct gles_memory_slot *slot = &executable->memory[i];
        union gpu_descriptor *out = &ctx->draw.descriptors[executable->first_memory + i];
        bool described = true;
        if (slot->kind == GLSL_BINDING_IMAGE) {
            const char *fault = why_invalid(&ctx->image_units[slot->binding], slot);
            if (fault)
                gles_warn(ctx, "image unit %u reads as zeros and takes no stores: %s", slot->binding, fault);
            described = slot->target == GLES_TEXTURE_BUFFER ? describe_texels(ctx, slot, !fault, out)
                                                            : describe_image(ctx, target, slot, !fault, out);
        } else if (slot->kind != GLSL_BINDING_ATTACHMENT) {
            described = describe_buffer(ctx, slot, &out->buffer,
                                        slot->kind == GLSL_BINDING_COUNTERS ? counter_offset++ : &unused);
        }
        if (!described)
            return gles_out_of_memory(ctx);
    }
    return true;
}

void gles_await_memory(struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    const struct gpu_layout *layout = executable->program->layout;
    gpu_before_descriptors(&ctx->stream, layout, ctx->draw.descriptors, 0, executable->sampler_count);
    gpu_before_descriptors(&ctx->stream, layout, ctx->draw.descriptors, executable->first_memory,
                           executable->memory_count);
}

/* A later draw that skips this writes the same ranges. Nothing can have been made of their contents
 * meanwhile, as reading them ends the pass. */
static void note_writes(struct gles_context *ctx, const struct gles_memory_slot *slot,
                        const union gpu_descriptor *descriptor)
{
    if (slot->kind == GLSL_BINDING_STORAGE || slot->kind == GLSL_BINDING_COUNTERS) {
        const struct gles_buffer_range *range = range_of(ctx, slot);
        if (reach_of(ctx, slot))
            gles_buffer_define(ctx, range->buffer, range->offset, reach_of(ctx, slot));
    } else if (slot->kind == GLSL_BINDING_IMAGE && slot->target == GLES_TEXTURE_BUFFER) {
        const struct gles_image_unit *unit = &ctx->image_units[slot->binding];
        if (descriptor->texels == unit->texels)
            gles_buffer_define(ctx, unit->texture->buffer.buffer, (GLintptr)unit->texels->range.span.offset,
                               (GLsizeiptr)unit->texels->range.size);
    }
}

void gles_finish_memory(struct gles_context *ctx)
{
    const struct gles_executable *executable = ctx->executable;
    if (!executable->memory_count) /* then nothing need have been planned */
        return;
    bool stores = false;
    for (uint32_t i = 0; i < executable->memory_count; i++) {
        if (executable->memory[i].writes)
            note_writes(ctx, &executable->memory[i], &ctx->draw.descriptors[executable->first_memory + i]);
        stores |= executable->memory[i].writes == GLSL_WRITES_PLAINLY;
    }
    /* Two draws' stores to one word would be a data race in Vulkan. Nothing tells that they miss each other,
     * so synchronization validation finds a hazard unless a barrier lies between. Atomics never race. */
    stores &= !(executable->stages & BIT(GLSL_COMPUTE));
    ctx->stream.pass.fenced |= stores;
    if (ctx->stand_ins.count || ctx->stream.pass.contended || stores)
        gles_dirty(ctx, GLES_DIRTY_MEMORY);
    for (size_t i = 0; i < ctx->stand_ins.count; i++) {
        const struct gles_stand_in *copy = &ctx->stand_ins.items[i];
        struct gpu_box box = copy->original;
        box.slice = (struct gpu_slice){.image = (struct gpu_image *)copy->resource};
        if (copy->written)
            copy_texels(ctx, &box, copy->original.slice);
    }
    drop_stand_ins(ctx);
}

/* ---- Barriers ---- */

#define SHADER_BITS \
    (GL_ATOMIC_COUNTER_BARRIER_BIT | GL_SHADER_IMAGE_ACCESS_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT)
#define REGION_BITS \
    (SHADER_BITS | GL_FRAMEBUFFER_BARRIER_BIT | GL_TEXTURE_FETCH_BARRIER_BIT | GL_UNIFORM_BARRIER_BIT)
#define OTHER_BITS                                                                                \
    (GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_ELEMENT_ARRAY_BARRIER_BIT | GL_COMMAND_BARRIER_BIT | \
     GL_PIXEL_BUFFER_BARRIER_BIT | GL_TEXTURE_UPDATE_BARRIER_BIT | GL_BUFFER_UPDATE_BARRIER_BIT | \
     GL_TRANSFORM_FEEDBACK_BARRIER_BIT)

/* All but writes of shaders within one pass are ordered unasked. Even that pass goes on until a draw writes
 * what an earlier one did. */
static void order(struct gles_context *ctx, GLbitfield barriers, GLbitfield known)
{
    if (barriers != GL_ALL_BARRIER_BITS && barriers & ~known) {
        gles_error(ctx, GL_INVALID_VALUE, "the barriers have the unknown bits 0x%x", barriers & ~known);
    } else if (barriers & SHADER_BITS && gpu_pass_has_storage(&ctx->stream)) {
        ctx->stream.pass.fenced = true;
        gles_dirty(ctx, GLES_DIRTY_MEMORY);
    }
}

void gles_MemoryBarrier(struct gles_context *ctx, GLbitfield barriers)
{
    order(ctx, barriers,
          REGION_BITS | OTHER_BITS |
              (gles_has(ctx, EXT_buffer_storage) ? GL_CLIENT_MAPPED_BUFFER_BARRIER_BIT_EXT : 0));
}

void gles_MemoryBarrierByRegion(struct gles_context *ctx, GLbitfield barriers)
{
    order(ctx, barriers, REGION_BITS);
}
