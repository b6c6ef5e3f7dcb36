/* Renderbuffers, and the framebuffers that they, textures and drawables make up. Guarded by the share group's
 * lock. */
#pragma once

#include "gles/image/interface.h"
#include "gles/image/orientation.h"
#include "gles/image/texture.h"

struct gles_renderbuffer {
    struct gles_object object;
    struct gles_image image;
    GLenum internal_format;
    uint32_t samples;               /* 0 for one */
    bool implicit;                  /* of EXT_multisampled_render_to_texture: reads resolve it */
    struct gles_siblings *siblings; /* or NULL */
    struct gles_sharer sharer;
};

/* Attachment points. The colour ones count from 0, so that BIT(point) is a GPU_PART_*. */
enum { GLES_DEPTH = GLES_MAX_DRAW_BUFFERS, GLES_STENCIL, GLES_POINT_COUNT, GLES_NO_POINT = GLES_POINT_COUNT };

struct gles_attachment {
    struct gles_object *object; /* a texture or renderbuffer, with a reference; or NULL */
    uint32_t level, layer;      /* the layer of a cube map is its face */
    uint32_t samples;           /* that a texture is drawn to with; 0 for one */
    uint16_t views;             /* so many layers from `layer` on, or 0 unless it is multiview */
    bool layered;               /* all layers */
};

struct gles_framebuffer {
    struct gles_object object;
    uint64_t stamp; /* the share group's `storage_stamp` + 1 while the next seven hold */
    GLenum status;
    const char *fault;                     /* why it is not complete */
    uint32_t fault_point;                  /* what that is said of, or GLES_NO_POINT */
    uint32_t width, height, layers, views; /* the last two are 0 where the attachments have none */
    struct gles_target target;             /* worked out when `parts` is 0 */
    bool fetches;         /* a draw has, so later passes are ready for the next from their start */
    uint32_t draw_points; /* mask of the colour points that are drawn to */
    uint32_t read_point;
    struct gles_attachment attachments[GLES_POINT_COUNT];
    GLint default_width, default_height, default_layers, default_samples, default_fixed_locations, flip_y;
    /* What is drawn to in place of each attachment, or NULL; see stand_in.c. Stencil has depth's. */
    struct gpu_image *multisampled[GLES_DEPTH + 1], *copies[GLES_DEPTH + 1];
};

/* A bound framebuffer. The default one has different images as the one drawn to and the one read. */
struct gles_binding {
    struct gles_framebuffer *framebuffer;
    struct gles_drawable *drawable; /* only for the default one, and if there is a surface */
};

/* What is at an attachment point. It holds no reference. */
struct gles_plane {
    struct gpu_slice slice; /* resolved, where there is such an image; no image if there are no texels */
    const struct gles_format *format; /* NULL if nothing is there */
    uint32_t width, height;
    uint32_t layers;     /* of a layered or multiview attachment, else 0; the slice is the first */
    uint32_t samples;    /* 0 for one */
    bool free_locations; /* its samples need not have fixed ones */
    bool scattered;      /* its layers are faces in separate images */
    bool implicit;       /* it has samples, but is read and copied as if it had none */
    bool unsized;
    bool top_down; /* the slice's first row is GL's last, */
    uint8_t turns; /* before these quarter turns; `width` and `height` are GL's */
    bool keeps_alpha;
};

/* Where a rectangle in GL's coordinates lies in the plane's slice. A blit between planes whose turns
 * differ by an odd number must also transpose. */
static inline struct gpu_corners gles_stored_corners(const struct gles_plane *plane,
                                                     struct gpu_corners corners)
{
    if (plane->top_down) {
        corners.y0 = plane->height - corners.y0;
        corners.y1 = plane->height - corners.y1;
    }
    return plane->turns ? gpu_turn_corners(corners, (VkExtent2D){plane->width, plane->height}, plane->turns)
                        : corners;
}

/* framebuffer.c */

struct gles_binding gles_draw_binding(const struct gles_context *ctx);
struct gles_binding gles_read_binding(const struct gles_context *ctx);
/* `framebuffer` is NULL, with the error set, unless the target is one. */
struct gles_binding gles_find_binding(struct gles_context *ctx, GLenum target);
struct gles_framebuffer *gles_framebuffer_create(struct gles_context *ctx, GLuint name);
uint32_t gles_color_point_count(const struct gles_context *ctx);
/* The mask of points that a framebuffer object's attachment names; 0, with the error set, if none. */
uint32_t gles_attachment_points(struct gles_context *ctx, GLenum attachment);
void gles_framebuffer_changed(struct gles_context *ctx, struct gles_framebuffer *framebuffer);
/* Call it when an image that may be attached has changed its storage. */
void gles_attachments_changed(struct gles_context *ctx);

/* attach.c: takes a texture or renderbuffer out of the bound framebuffers. */
void gles_detach(struct gles_context *ctx, const struct gles_object *object);

/* drawable.c: gives a drawable whose size is due its window's. If that fails it keeps the old one. */
void gles_drawable_follow(struct gles_context *ctx, struct gles_drawable *drawable);

/* completeness.c */

/* Takes GLES_NO_POINT too. */
struct gles_plane gles_plane_at(struct gles_binding binding, uint32_t point);
/* The same, for a call that takes pixels from it. */
struct gles_plane gles_plane_to_read(struct gles_binding binding, uint32_t point);
/* Of any plane that has a format. If there is none, it tells of the default size and samples. */
struct gles_plane gles_first_plane(struct gles_binding binding);
GLenum gles_framebuffer_status(struct gles_context *ctx, struct gles_binding binding);
/* As gles_explain, for one whose status was just found not to be complete. */
void gles_explain_incomplete(struct gles_context *ctx, struct gles_binding binding, GLenum error);
/* False, with the error set, unless it is complete. */
bool gles_check_complete(struct gles_context *ctx, struct gles_binding binding);
/* The same for the read framebuffer, which must also have one view. */
bool gles_check_readable(struct gles_context *ctx);

/* target.c: the plane's slice in the format that draws, clears and glBlitFramebuffer take it for. */
struct gpu_slice gles_drawn_slice(const struct gles_context *ctx, const struct gles_plane *plane);

/* stand_in.c */

/* Gives the target its views of a plane, or of what must stand in for it. False when memory runs out. */
bool gles_add_views(struct gles_context *ctx, struct gles_binding binding, struct gles_target *target,
                    uint32_t point, const struct gles_plane *plane);
/* Gives up the contents of the samples that stand in for those parts of a point, if there are any. */
void gles_discard_samples(struct gles_context *ctx, struct gles_binding binding, uint32_t point,
                          uint32_t parts);

/* renderbuffer.c */

/* The format that renderbuffers of that name have, or NULL. */
const struct gles_format *gles_renderbuffer_format(const struct gles_context *ctx, GLenum name);
/* The least count that the format has at or above `samples`; 0 for 0, and if it has none. */
uint32_t gles_choose_samples(const struct gles_context *ctx, const struct gles_format *format,
                             uint32_t samples);
/* NULL, with the error set, if the target is not one or has no renderbuffer. */
struct gles_renderbuffer *gles_bound_renderbuffer(struct gles_context *ctx, GLenum target);
/* Gives it storage of one sample, and takes over the share in `siblings`. */
void gles_renderbuffer_set(struct gles_context *ctx, struct gles_renderbuffer *renderbuffer,
                           const struct gles_image *image, struct gles_siblings *siblings);

/* read.c */

/* The colour buffer that is read. False, with the error set, if there is none or it cannot be. */
bool gles_read_plane(struct gles_context *ctx, struct gles_plane *plane);
/* Finds the part of a rectangle that lies in the plane, in GL's coordinates. False if there is none. */
bool gles_clip_to_plane(const struct gles_plane *plane, GLint x, GLint y, GLsizei width, GLsizei height,
                        struct gpu_box *box);
/* The implementation's choice of format and type for reading the plane. */
void gles_preferred_read(const struct gles_context *ctx, const struct gles_plane *plane, GLenum *format,
                         GLenum *type);
