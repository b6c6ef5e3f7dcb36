/* Texture objects. Guarded by the share group's lock.
 *
 * Each face and level is a slice of some gpu image. Normally all lie in `chain`, which is guessed from the
 * first level that is defined. One that does not fit is held in an image of its own, and the levels are
 * gathered when they are sampled together. A level that is shared with a pbuffer or an EGL image is never
 * moved: where it cannot be sampled in place, `copy` is sampled instead. */
#pragma once

#include "gles/image/sampler.h"
#include "gles/pixels/texture_targets.h"

/* One face and level of a texture, or the storage of a renderbuffer. */
struct gles_image {
    struct gpu_slice slice;           /* holds a reference; the image is NULL if there are no texels */
    const struct gles_format *format; /* NULL until it is specified */
    uint32_t width, height, depth;
    bool unsized; /* it was specified with an unsized format */
    /* Of a multisample texture, else 0. It is 1 for an integer format where limits.integer_samples is. */
    uint8_t samples;
    bool fixed_locations; /* as the program asked; Vulkan's are fixed anyway */
    /* NULL, but in a view of blocks that the slice holds decoded as this other format. They are decoded
     * again, into `copy`, to be sampled. */
    const struct gles_format *decoded_as;
};

static inline bool gles_same_shape(const struct gles_image *a, const struct gles_image *b)
{
    return a->format == b->format && a->width == b->width && a->height == b->height && a->depth == b->depth;
}

/* Counts the EGL images, textures and renderbuffers that alias one slice. Any thread may drop its share. */
struct gles_siblings {
    atomic_uint count;
};

/* A texture's or renderbuffer's place in its group's list of those that have had siblings. */
struct gles_sharer {
    struct gles_object *object; /* NULL until it is listed */
    struct gles_sharer *next, **link;
};

struct gles_shared_slice {
    const struct gles_image *image;
    uint32_t layer;
    struct gles_siblings *siblings;
};

struct gles_texture {
    struct gles_object object;
    /* What it was last sampled as. The key is the sampler state's stamp plus the enum gles_sampler_kind or
     * GLES_UNDECODED; or 0. */
    struct {
        uint64_t key;
        struct gpu_view *view;
        struct gpu_sampler *sampler;
    } sampled;
    bool aliased; /* it has been attached or shared, so draws may write to it */
    bool attached;
    struct gles_sampler_state sampler;

    enum gles_texture_target target;
    GLint base_level, max_level, swizzle[4];
    GLint depth_stencil_mode, image_compatibility;
    GLint immutable, immutable_levels; /* the levels that it has itself, and at least 1 */
    /* The part that it is of immutable storage, and how many levels that has in all. */
    struct {
        GLint level, levels, layer, layers, storage_levels;
    } view;
    struct gles_texture *next_view; /* a ring of those that have that storage, or NULL; no references */
    GLint generate_mipmap, crop[4]; /* of ES 1.1 */
    GLint required_units, tiling;

    struct gpu_image *chain; /* or NULL */
    uint32_t chain_level;    /* the texture's level that is the chain's first */
    struct {
        struct gpu_image *image;
        struct gpu_image *twin;   /* where sRGB takes two, the other: a draw may sample both */
        uint32_t levels, version; /* how many are filled, and from which version of their images */
    } copy;

    /* Only of a buffer texture. Both hold references; the second is what it was last sampled as, or NULL. */
    struct gles_buffer_range buffer;
    struct gpu_texels *texels;

    struct gles_drawable *drawable; /* the pbuffer that is bound to it, or NULL */
    ARRAY_OF(struct gles_shared_slice) shared;
    struct gles_sharer sharer;
    struct gles_image images[]; /* GPU_MAX_LEVELS for each face */
};

static inline const struct gles_texture_traits *gles_traits_of(const struct gles_texture *texture)
{
    return &gles_texture_targets[texture->target];
}

static inline uint32_t gles_face_count(const struct gles_texture *texture)
{
    return gles_traits_of(texture)->faces;
}

static inline struct gles_image *gles_texture_image(struct gles_texture *texture, uint32_t face,
                                                    uint32_t level)
{
    return &texture->images[face * GPU_MAX_LEVELS + level];
}

static inline uint32_t gles_base_level(const struct gles_texture *texture)
{
    return MIN(texture->base_level, (texture->immutable ? texture->immutable_levels : GPU_MAX_LEVELS) - 1);
}

static inline struct gles_image *gles_base_image(struct gles_texture *texture)
{
    return &texture->images[gles_base_level(texture)];
}

/* Whether shaders get stencil values from a texture that has a base image. */
static inline bool gles_reads_stencil(const struct gles_texture *texture, const struct gles_image *image)
{
    return gles_has_stencil(image->format) &&
           (!gles_has_depth(image->format) || texture->depth_stencil_mode == GL_STENCIL_INDEX);
}

static inline bool gles_is_cube_face(GLenum target)
{
    return target - GL_TEXTURE_CUBE_MAP_POSITIVE_X < 6;
}

static inline uint32_t gles_face_of(GLenum target)
{
    return gles_is_cube_face(target) ? target - GL_TEXTURE_CUBE_MAP_POSITIVE_X : 0;
}

/* texture.c */

/* The texture that is bound to a target of glBindTexture; NULL, with the error set, for any other enum. */
struct gles_texture *gles_bound_texture(struct gles_context *ctx, GLenum target);
/* Likewise, for a call that takes only some of those. */
struct gles_texture *gles_bound_texture_if(struct gles_context *ctx, GLenum target, bool allowed);
/* Likewise for the target of a 2D or 3D glTexStorage call, with samples or without. */
struct gles_texture *gles_storage_texture(struct gles_context *ctx, GLenum target, uint32_t dimensions,
                                          bool multisampled);
/* Likewise for the target of a 2D or 3D call that names one image. */
struct gles_texture *gles_image_texture(struct gles_context *ctx, GLenum target, uint32_t dimensions);
struct gles_texture *gles_texture_create(struct gles_context *ctx, GLuint name,
                                         enum gles_texture_target target);
/* The largest width and height. */
uint32_t gles_texture_size_limit(const struct gles_context *ctx, enum gles_texture_target target);
/* False, with the error set, unless textures of that target can have the level. */
bool gles_check_level(struct gles_context *ctx, enum gles_texture_target target, GLint level);

/* texture_storage.c. What returns false has run out of memory, and has set the error. */

void gles_image_set(struct gles_image *image, const struct gles_image *value);
/* How an image with a format is stored, or would be. */
VkFormat gles_image_storage(const struct gles_context *ctx, const struct gles_image *image);
/* The size and format of the level that is `steps` below an image. It has no slice. */
struct gles_image gles_mip_image(const struct gles_texture *texture, const struct gles_image *image,
                                 uint32_t steps);
/* The number of levels from an image down to one texel. */
uint32_t gles_mip_count(const struct gles_texture *texture, const struct gles_image *image);
/* The last level that mipmapping would use. */
uint32_t gles_last_level(const struct gles_texture *texture, const struct gles_image *base_image);
/* Whether on all faces the levels have texels, one format and the sizes that the first implies. */
bool gles_levels_consistent(struct gles_texture *texture, uint32_t first, uint32_t last);
/* Whether consistent levels can be seen through one view. */
bool gles_levels_together(struct gles_texture *texture, uint32_t first, uint32_t last);

/* Call these after changing the texture's images, or a parameter outside its sampler state. */
void gles_texture_parameter_changed(struct gles_context *ctx, struct gles_texture *texture);
void gles_texture_changed(struct gles_context *ctx, struct gles_texture *texture);
/* An image whose first level is like `first`, with room for all faces or for one; or NULL. */
struct gpu_image *gles_texture_new_image(struct gles_context *ctx, const struct gles_texture *texture,
                                         const struct gles_image *first, uint32_t levels, bool all_faces);
/* Copies or converts all texels. It does not unlock. */
void gles_copy_level(struct gles_context *ctx, const struct gles_image *from, struct gpu_slice to);
/* Lets go of a chain that no level lies in. */
void gles_texture_trim(struct gles_texture *texture);
/* Leaves it with no image, pbuffer or sibling. */
void gles_texture_empty(struct gles_context *ctx, struct gles_texture *texture);
/* Gives a face and level the shape, with undefined texels. Releases a pbuffer and orphans siblings. */
bool gles_texture_define(struct gles_context *ctx, struct gles_texture *texture, uint32_t face,
                         uint32_t level, const struct gles_image *shape);
bool gles_texture_define_all(struct gles_context *ctx, struct gles_texture *texture, uint32_t levels,
                             const struct gles_image *shape);
/* The same with storage that has been made for it. Takes over the reference. */
void gles_texture_set_chain(struct gles_context *ctx, struct gles_texture *texture, struct gpu_image *chain,
                            const struct gles_image *shape);
/* For one that has just got that many levels. */
void gles_texture_make_immutable(struct gles_texture *texture, uint32_t levels);
/* Call it before overwriting all of an image. Where that would split the open pass, and the texture has no
 * other texels, it takes new storage. */
void gles_texture_renew(struct gles_context *ctx, struct gles_texture *texture, struct gles_image *image);
/* Brings consistent levels together, unless one of them is shared. */
bool gles_texture_gather(struct gles_context *ctx, struct gles_texture *texture, uint32_t first,
                         uint32_t last);
/* Defines and fills the levels after the base, on faces whose base images have texels and are alike. May
 * unlock. */
void gles_texture_generate(struct gles_context *ctx, struct gles_texture *texture, uint32_t face,
                           uint32_t faces);

/* sampled_copy.c. False, with the error set, when memory runs out. */

/* Brings `copy` up to date with consistent levels, to be viewed in the format. */
bool gles_texture_copy(struct gles_context *ctx, struct gles_texture *texture, uint32_t first, uint32_t last,
                       VkFormat format);

/* texture_image.c */

/* False, with the error set, unless the size is one that the level can have. */
bool gles_check_image_size(struct gles_context *ctx, const struct gles_texture *texture, GLint level,
                           GLsizei width, GLsizei height, GLsizei depth, GLint border);

/* The sized format that glTexImage or glCopyTexImage may take by that name, or NULL. */
const struct gles_format *gles_sized_format(const struct gles_context *ctx, GLenum name);

/* False, with the error set, unless the texture's target and state allow it an image of the format. */
bool gles_check_specifiable(struct gles_context *ctx, const struct gles_texture *texture,
                            const struct gles_format *format);

/* False, with the error set, unless glTexStorage could give the texture that; `shape` is then its level 0. */
bool gles_check_storage(struct gles_context *ctx, const struct gles_texture *texture, GLsizei levels,
                        GLenum name, GLsizei width, GLsizei height, GLsizei depth, struct gles_image *shape);

struct gles_region {
    GLint x, y, z;
    GLsizei width, height, depth;
};

/* The image that a glTexSubImage call or its kind writes; NULL, with the error set, unless it is specified
 * and holds the region. */
struct gles_image *gles_sub_image(struct gles_context *ctx, struct gles_texture *texture, GLenum target,
                                  GLint level, const struct gles_region *region);
/* Call it after writing texels: it generates mipmaps if the texture asks for that. */
void gles_texture_written(struct gles_context *ctx, struct gles_texture *texture, GLenum target, GLint level);

/* multisample.c: as gles_check_storage. */
bool gles_check_multisample(struct gles_context *ctx, const struct gles_texture *texture, GLsizei samples,
                            GLenum name, GLsizei width, GLsizei height, GLsizei depth, bool fixed_locations,
                            struct gles_image *shape);

/* texture_buffer.c */

/* The whole texels that a buffer texture has now. If there are none, the buffer is NULL and the size 0. */
struct gpu_range gles_texture_range(const struct gles_context *ctx, const struct gles_texture *texture);
/* Makes `texels` that range, which is not empty, or else a copy of it that serves for one draw. False, with
 * the error set, when memory runs out. May flush. */
bool gles_update_texels(struct gles_context *ctx, struct gles_texture *texture, struct gpu_range range,
                        bool *copied);

/* texture_view.c */

/* Moves an immutable texture and its views to an image that allows a format of its class with that usage,
 * unless it has one. Nothing happens to texels that are shared with an EGL image or with Vulkan. False, with
 * the error set, when memory runs out. May flush. */
bool gles_texture_widen(struct gles_context *ctx, struct gles_texture *texture, VkFormat format,
                        VkImageUsageFlags usage);
/* For the texture's end. */
void gles_texture_leave_views(struct gles_texture *texture);

/* texture_memory.c: the whole of glGetInternalformativ for the two names of tilings. */
void gles_get_tilings(struct gles_context *ctx, GLenum target, GLenum internal_format, GLenum name,
                      GLsizei capacity, GLint *out);

/* upload.c: writes pixels, if there are any, to a region inside an image of a bound texture. May unlock. */
void gles_upload(struct gles_context *ctx, const struct gles_image *image, const struct gles_region *region,
                 const struct gles_transfer *transfer);

/* pbuffer_texture.c: gives the colour buffer back to the pbuffer, if one is bound, and empties the texture.
 */
void gles_texture_release(struct gles_context *ctx, struct gles_texture *texture);

/* siblings.c */

/* Accepts NULL. */
void gles_siblings_drop(struct gles_siblings *siblings);
/* Each does nothing if there is nothing to do. The second is for the object's end. */
void gles_list_sharer(struct gles_context *ctx, struct gles_sharer *sharer, struct gles_object *object);
void gles_unlist_sharer(struct gles_sharer *sharer);

static inline bool gles_has_siblings(const struct gles_siblings *siblings)
{
    return siblings && siblings->count > 1;
}

/* yuv.c: describes what the sampler of that index reads of a texture whose image is YUV, and adds it to the
 * draw's `yuv`. False, with the error set, when memory runs out. */
bool gles_resolve_yuv(struct gles_context *ctx, uint32_t index, const struct gles_texture *texture,
                      struct gles_sampler_state *state, union gpu_descriptor *out);

/* placeholders.c. False, with the error set, when memory runs out. */
bool gles_use_placeholder(struct gles_context *ctx, const struct gles_sampler_slot *slot,
                          union gpu_descriptor *out);
void gles_placeholders_free(struct gles_context *ctx);
