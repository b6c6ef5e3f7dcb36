/* OES_draw_texture: an ordinary draw of one rectangle, with the state that it ignores set aside. */
#include "gles/buffer/vertex_array.h"
#include "gles/image/orientation.h"
#include "gles1/state.h"

#include <string.h>

/* Four vertices for each array: the corners of the rectangle from (x, y) that is `width` by `height`. */
static void set_corners(struct gles_context *ctx, vec3 corners[4], uint32_t input, const float rectangle[4],
                        float z)
{
    for (int i = 0; i < 4; i++) {
        corners[i][0] = rectangle[0] + (i & 1 ? rectangle[2] : 0);
        corners[i][1] = rectangle[1] + (i & 2 ? rectangle[3] : 0);
        corners[i][2] = z;
    }
    gles_set_attribute(ctx, input, 3, GL_FLOAT, false, false, 0, corners);
    ctx->es1->arrays |= BIT(input);
}

/* The viewport is the whole target, and the vertex array is one of its own. */
static void draw_rectangle(struct gles_context *ctx, float x, float y, float z, float width, float height)
{
    vec3 corners[1 + ES1_UNITS][4];
    float half_width = (float)ctx->state.viewport.box[2] / 2,
          half_height = (float)ctx->state.viewport.box[3] / 2;
    set_corners(ctx, corners[ES1_UNITS], ES1_POSITION,
                (vec4){x / half_width - 1, y / half_height - 1, width / half_width, height / half_height},
                2 * CLAMP(z, 0, 1) - 1);
    for (uint32_t unit = 0; unit < ES1_UNITS; unit++) {
        struct es1_texture texture;
        if (!es1_unit_texture(ctx, unit, &texture))
            continue;
        vec4 crop;
        for (int i = 0; i < 4; i++)
            crop[i] = (float)texture.crop[i] / (float)(i % 2 ? texture.height : texture.width);
        set_corners(ctx, corners[unit], ES1_COORDINATES + unit, crop, 0);
    }
    gles_DrawArrays(ctx, GL_TRIANGLE_STRIP, 0, 4);
}

void gles1_DrawTexf(struct gles_context *ctx, GLfloat x, GLfloat y, GLfloat z, GLfloat width, GLfloat height)
{
    if (!(width > 0 && height > 0)) {
        gles_error(ctx, GL_INVALID_VALUE, "the size, %g x %g, is not above 0", width, height);
        return;
    }
    const struct gles_target *target = gles_describe_target(ctx);
    if (!target || !target->gpu.width)
        return;

    struct gles1_state *es1 = ctx->es1;
    struct gles_vertex_array own_array = {0}, *array = ctx->vertex_array;
    struct gles_buffer *buffer = ctx->buffers[GLES_BUFFER_ARRAY];
    uint32_t arrays = es1->arrays;
    bool culls = gles_IsEnabled(ctx, GL_CULL_FACE), offsets = gles_IsEnabled(ctx, GL_POLYGON_OFFSET_FILL);
    GLint viewport[4];
    gles_GetIntegerv(ctx, GL_VIEWPORT, viewport);

    gles_Disable(ctx, GL_CULL_FACE);
    gles_Disable(ctx, GL_POLYGON_OFFSET_FILL);
    VkExtent2D size = gles_target_size(target);
    gles_Viewport(ctx, 0, 0, (GLsizei)size.width, (GLsizei)size.height);
    gles_vertex_array_init(ctx, &own_array);
    ctx->vertex_array = &own_array;
    ctx->buffers[GLES_BUFFER_ARRAY] = NULL;
    es1->arrays = 0;
    es1->drawing_texture = true;
    gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION | GLES_DIRTY_ARRAYS);

    draw_rectangle(ctx, x, y, z, width, height);

    gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION | GLES_DIRTY_ARRAYS);
    es1->drawing_texture = false;
    es1->arrays = arrays;
    ctx->buffers[GLES_BUFFER_ARRAY] = buffer;
    ctx->vertex_array = array;
    gles_Viewport(ctx, viewport[0], viewport[1], viewport[2], viewport[3]);
    if (offsets)
        gles_Enable(ctx, GL_POLYGON_OFFSET_FILL);
    if (culls)
        gles_Enable(ctx, GL_CULL_FACE);
}

#define VECTOR_FORM(suffix, type)                                                          \
    void gles1_DrawTex##suffix##v(struct gles_context *ctx, const type *values)            \
    {                                                                                      \
        gles1_DrawTex##suffix(ctx, values[0], values[1], values[2], values[3], values[4]); \
    }
#define BOTH_FORMS(suffix, type, convert)                                                                 \
    void gles1_DrawTex##suffix(struct gles_context *ctx, type x, type y, type z, type width, type height) \
    {                                                                                                     \
        gles1_DrawTexf(ctx, convert(x), convert(y), convert(z), convert(width), convert(height));         \
    }                                                                                                     \
    VECTOR_FORM(suffix, type)

VECTOR_FORM(f, GLfloat)
BOTH_FORMS(i, GLint, (float))
BOTH_FORMS(s, GLshort, (float))
BOTH_FORMS(x, GLfixed, es1_from_fixed)
