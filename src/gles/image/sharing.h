/* The images that GL shares with the window system: the buffers of surfaces, and EGL images. The functions
 * follow the rules at the head of gles/window_system.h. */
#pragma once

#include "gles/image/interface.h"

struct gles_format;

/* An image that textures and renderbuffers of any context can alias. It holds a reference to the image.
 */
struct gles_shared_image {
    struct gpu_slice slice;
    const struct gles_format *format;
    uint32_t width, height;
    struct gles_siblings *siblings; /* counts who shares it */
    /* From the slice on. Only an image from outside GL has more than one, and only immutable textures see
     * them. */
    uint32_t levels, layers;
};

/* Stands for the siblings of all images from outside GL: their owners are siblings that never go. */
extern struct gles_siblings gles_outsiders;

/* How glEGLImageTarget* finds what a handle stands for. */
struct gles_image_source {
    /* Called under a share group's lock, so it takes no lock that is held around calls into GL. It fills
     * `out` by gles_shared_image_copy, or returns false if the handle is no image of this source's. */
    bool (*find)(const struct gles_image_source *source, void *handle, struct gles_shared_image *out);
};

/* Drawables: the buffers of a surface. */

struct gles_drawable_info {
    /* GL_RGBA8, GL_RGB8, GL_RGB565, GL_RGBA4, GL_RGB5_A1, GL_SRGB8_ALPHA8, GL_SRGB8, GL_RGB10_A2 or
     * GL_RGBA16F */
    GLenum color;
    /* GL_NONE, GL_DEPTH_COMPONENT16, GL_DEPTH_COMPONENT24, GL_DEPTH24_STENCIL8 or GL_STENCIL_INDEX8 */
    GLenum depth_stencil;
    uint32_t width, height; /* either may be 0 */
    uint32_t samples;       /* 0 for one */
    bool mipmapped;
    /* For a window: its rows are stored from the top, and its colours in this format if that holds the same.
     */
    bool top_down;
    VkFormat shown_format;
    uint8_t turns; /* it is then turned so many times, as in gpu/turn.h; `width` and `height` are not */
    /* GL has no alpha, but the compositor would show the stored one. So that is 1 in each frame that moves.
     */
    bool keeps_alpha;
};

/* Counted: by its surface, by a context that has it current and by a texture that it is bound to. */
struct gles_drawable {
    atomic_uint references;
    struct gpu_device *device;
    /* Changed only by the functions below. */
    struct gles_drawable_info info;
    const struct gles_format *color_format, *depth_stencil_format;
    struct gpu_image *color; /* one sample; up to date once the pass on it has ended */
    struct gpu_image *multisampled, *depth_stencil;
    uint32_t level;            /* the one that is drawn to and read */
    bool samples_stale;        /* `multisampled` is to be filled from that level before it is drawn to */
    struct gles_target target; /* how it is drawn to; worked out when `parts` is 0 */
    /* The share group that it is bound in, or NULL. That group's lock guards `texture`. */
    _Atomic(struct gles_share *) bound_in;
    struct gles_texture *texture;

    /* A window's drawable takes the window's size at its first use in each frame. `measure` is called under
     * the group's lock, in the thread that has the drawable current, which alone uses the fields after it. */
    bool (*measure)(void *window, VkExtent2D *size);
    void *window;
    bool size_due;
    bool holds_frame;  /* `color` has the frame that ended last */
    uint32_t repaints; /* frames in a row that nothing read, and that one pass drew from nothing */
    /* As they are stored. What is drawn outside `damage` is cut off if the frame is `confined`. Whoever shows
     * the frames empties `changed`. */
    VkRect2D damage, changed;
    bool confined;
};

/* Whether the device can draw to the formats with that many samples; the size is not looked at. */
bool gles_drawable_supported(const struct gpu_device *device, const struct gles_drawable_info *info);
/* NULL when memory runs out. */
struct gles_drawable *gles_drawable_create(struct gpu_device *device, const struct gles_drawable_info *info);
void gles_drawable_unref(struct gles_drawable *drawable);

/* In these four, `current` is the context that has the drawable current, or NULL. The level is clamped. */
void gles_drawable_set_level(struct gles_drawable *drawable, struct gles_context *current, int32_t level);
VkExtent2D gles_drawable_size(const struct gles_drawable *drawable, struct gles_context *current);
/* It keeps its size from now on, and `measure` is not called again. */
void gles_drawable_forget_window(struct gles_drawable *drawable, struct gles_context *current);
/* Keeps what fits of the colour buffer. False, with nothing changed, when memory runs out. */
bool gles_drawable_resize(struct gles_drawable *drawable, struct gles_context *current, VkExtent2D size);
/* The same for a drawable that is current nowhere. The copy is recorded in the stream, whose lock is held. */
bool gles_drawable_resize_idle(struct gles_drawable *drawable, struct gpu_stream *stream, VkExtent2D size);

/* Confines the rest of the frame of the context's draw drawable to the rectangle round the boxes, each of
 * which is x, y, width and height. With none it may draw anywhere. */
void gles_set_damage(struct gles_context *ctx, const GLint *boxes, uint32_t count);
/* Stores the context's draw drawable with other turns, between frames. Its colours stay, as GL sees them. If
 * memory runs out it keeps its turns. The caller holds no lock. */
void gles_drawable_turn(struct gles_context *ctx, uint32_t turns);

/* Call it once as each frame of the context's draw drawable is about to end. Tells whether the frame could go
 * to another image than the drawable's, and the program shows no sign that it would miss it there. */
bool gles_frame_can_move(struct gles_context *ctx);
/* Ends the frame and flushes. Depth, stencil and samples are discarded unless they are to be preserved. True
 * if the frame has been drawn into `instead`, which may be NULL. */
bool gles_end_frame(struct gles_context *ctx, bool preserve, struct gpu_image *instead);

/* Sharing. */

enum gles_share_result {
    GLES_SHARE_OK,
    GLES_SHARE_BAD_PARAMETER,
    GLES_SHARE_BAD_MATCH,
    GLES_SHARE_BAD_ACCESS,
    GLES_SHARE_NO_MEMORY,
};

static inline bool gles_drawable_is_bound(const struct gles_drawable *drawable)
{
    return drawable->bound_in != NULL;
}

/* Makes the colour buffer the active unit's 2D texture, and generates mipmaps if the texture asks for that.
 * The caller has flushed the context that last drew to it. BAD_ACCESS: it is bound, or the texture is
 * immutable. */
enum gles_share_result gles_drawable_bind(struct gles_drawable *drawable, struct gles_context *ctx,
                                          bool alpha);
/* Does nothing if it is not bound. Work that samples it is flushed, so that later draws are ordered after it.
 */
void gles_drawable_release(struct gles_drawable *drawable);

/* `target` is GL_TEXTURE_2D, a cube face, GL_TEXTURE_3D or GL_RENDERBUFFER. Flushes the context. */
enum gles_share_result gles_share_image(struct gles_context *ctx, GLenum target, GLuint name, int64_t level,
                                        int64_t slice, struct gles_shared_image *out);
/* Shares an image that did not come from GL, taking a reference. False if GL has no such format.
 */
bool gles_shared_image_wrap(struct gpu_image *image, struct gles_shared_image *out);
bool gles_can_wrap(VkFormat format);
/* The same for a buffer of the system's. If it is `opaque`, GL sees no alpha in it. */
bool gles_shared_image_import(struct gpu_image *image, bool opaque, struct gles_shared_image *out);
/* These five take no lock. The count leaves out the EGL image itself. */
bool gles_shared_image_has_alpha(const struct gles_shared_image *image);
bool gles_shared_image_is_compressed(const struct gles_shared_image *image);
uint32_t gles_sibling_count(const struct gles_shared_image *image);
void gles_shared_image_copy(const struct gles_shared_image *image, struct gles_shared_image *out);
void gles_shared_image_release(struct gles_shared_image *image);

/* For a 2D image from GL that had `count` siblings when the last could be added. Flushes every context that
 * has work on it and then, unless `to` is NULL, makes the siblings aliases of that instead. The caller
 * serializes it with making and destroying contexts. */
void gles_move_siblings(const struct gles_shared_image *shared, uint32_t count, struct gpu_image *to);
