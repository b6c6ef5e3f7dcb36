#include "gles/get.h"
#include "gles/buffer/feedback.h"
#include "gles/buffer/vertex_array.h"
#include "gles/core/debug.h"
#include "gles/core/device.h"
#include "gles/entry_points.h"
#include "gles/image/interface.h"
#include "gles/query/query.h"
#include "gles/state.h"
#include "gpu/opaque.h"

#include <string.h>

/* Advice only: a larger draw costs no more for each vertex. */
#define RECOMMENDED_ELEMENTS (1 << 20)

static bool set_integer(struct gles_value *value, enum gles_value_type type, GLint64 integer)
{
    value->type = type;
    value->count = 1;
    value->integers[0] = integer;
    return true;
}

static bool set_integers(struct gles_value *value, uint32_t count, const GLint *integers)
{
    value->type = GLES_VALUE_INTEGER;
    value->count = count;
    for (uint32_t i = 0; i < count; i++)
        value->integers[i] = integers[i];
    return true;
}

static bool set_floats(struct gles_value *value, enum gles_value_type type, uint32_t count,
                       const GLfloat *floats)
{
    value->type = type;
    value->count = count;
    memcpy(value->floats, floats, count * sizeof(*floats));
    return true;
}

static bool has_uuids(const struct gles_context *ctx)
{
    return gles_has(ctx, EXT_memory_object) || gles_has(ctx, EXT_semaphore);
}

static bool set_uuid(const struct gles_context *ctx, struct gles_value *value, GLenum name)
{
    struct gpu_uuids uuids = gpu_find_uuids(ctx->device);
    value->type = GLES_VALUE_INTEGER;
    value->count = GL_UUID_SIZE_EXT;
    for (uint32_t i = 0; i < value->count; i++)
        value->integers[i] = name == GL_DEVICE_UUID_EXT ? uuids.device[i] : uuids.driver[i];
    return true;
}

static GLint64 stencil_reference(struct gles_context *ctx, int side)
{
    struct gles_value bits;
    GLint largest = gles_find_image_state(ctx, GL_STENCIL_BITS, &bits) ? (1 << bits.integers[0]) - 1 : 0;
    return CLAMP(ctx->state.stencil_reference[side], 0, largest);
}

#define ALL true
#define ES2 (ctx->api >= GLES_API_ES2)
#define ES3 gles_is_es3(ctx)
#define ES31 gles_is_es31(ctx)
#define ES32 (ctx->api >= GLES_API_ES32)
#define WITH_GEOMETRY gles_has(ctx, OES_geometry_shader)
#define WITH_TESSELLATION gles_has(ctx, OES_tessellation_shader)
#define BUFFER(target) gles_name_of(ctx->buffers[GLES_BUFFER_##target])
#define FOUR_BITS(mask) ((GLint[]){(mask)&1, (mask) >> 1 & 1, (mask) >> 2 & 1, (mask) >> 3 & 1})[0]

#define ROW(name, present, store) \
    case name:                    \
        return (present) && (store);
#define INTEGER(name, present, integer) \
    ROW(GL_##name, present, set_integer(value, GLES_VALUE_INTEGER, integer))
#define MASK(name, present, mask) ROW(GL_##name, present, set_integer(value, GLES_VALUE_MASK, mask))
#define INTEGERS(name, present, count, first) ROW(GL_##name, present, set_integers(value, count, &(first)))
#define FLOATS(name, present, count, first) \
    ROW(GL_##name, present, set_floats(value, GLES_VALUE_FLOAT, count, &(first)))
#define NORMALIZED(name, present, count, first) \
    ROW(GL_##name, present, set_floats(value, GLES_VALUE_NORMALIZED, count, &(first)))

bool gles_find_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    const struct gles_state *state = &ctx->state;
    const struct gles_limits *limits = &ctx->limits;
    const struct glsl_limits *shader = &limits->shader;
    const struct gpu_raster_state *raster = &ctx->pipeline.raster;
    const struct gpu_blend_state *blend = &ctx->pipeline.blend;
    switch (name) {
#include "gles/get.def"
#include "gles/get_limits.def"
    }

    uint32_t dirty_bits;
    const uint8_t *flag = gles_capability(ctx, name, &dirty_bits);
    if (flag)
        return set_integer(value, GLES_VALUE_INTEGER, *flag);
    return gles_find_image_state(ctx, name, value) || gles_find_debug_state(ctx, name, value);
}

static bool get_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    return gles_find_state(ctx, name, value) || gles_bad_enum(ctx, "name of a state", name);
}

void gles_GetBooleanv(struct gles_context *ctx, GLenum name, GLboolean *out)
{
    struct gles_value value;
    if (get_state(ctx, name, &value))
        gles_value_to_booleans(&value, out);
}

void gles_GetIntegerv(struct gles_context *ctx, GLenum name, GLint *out)
{
    struct gles_value value;
    if (get_state(ctx, name, &value))
        gles_value_to_integers(&value, out);
}

void gles_GetInteger64v(struct gles_context *ctx, GLenum name, GLint64 *out)
{
    struct gles_value value;
    if (get_state(ctx, name, &value))
        gles_value_to_long_integers(&value, out);
}

void gles_GetFloatv(struct gles_context *ctx, GLenum name, GLfloat *out)
{
    struct gles_value value;
    if (get_state(ctx, name, &value))
        gles_value_to_floats(&value, out);
}

#define BELOW(count) (index < (*limit = (GLuint)(count)))

/* It leaves `limit` alone if the context has no such state. */
static bool find_indexed_state(struct gles_context *ctx, GLenum name, GLuint index, GLuint *limit,
                               struct gles_value *value)
{
    switch (name) {
#include "gles/get_indexed.def"
    }
    return false;
}

static bool get_indexed_state(struct gles_context *ctx, GLenum name, GLuint index, struct gles_value *value)
{
    if (has_uuids(ctx) &&
        (name == GL_NUM_DEVICE_UUIDS_EXT || name == GL_DEVICE_UUID_EXT || name == GL_DRIVER_UUID_EXT))
        return index ? gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below 1", index)
                     : get_state(ctx, name, value);
    GLint64 integer = 0;
    if (gles_find_vertex_binding(ctx, name, index, &integer))
        return gles_check_attribute(ctx, index) && set_integer(value, GLES_VALUE_INTEGER, integer);
    GLuint limit = 0;
    if (find_indexed_state(ctx, name, index, &limit, value))
        return true;
    return limit ? gles_error(ctx, GL_INVALID_VALUE, "the index, %u, is not below %u", index, limit)
                 : gles_bad_enum(ctx, "name of an indexed state", name);
}

void gles_GetBooleani_v(struct gles_context *ctx, GLenum name, GLuint index, GLboolean *out)
{
    struct gles_value value;
    if (get_indexed_state(ctx, name, index, &value))
        gles_value_to_booleans(&value, out);
}

void gles_GetIntegeri_v(struct gles_context *ctx, GLenum name, GLuint index, GLint *out)
{
    struct gles_value value;
    if (get_indexed_state(ctx, name, index, &value))
        gles_value_to_integers(&value, out);
}

void gles_GetInteger64i_v(struct gles_context *ctx, GLenum name, GLuint index, GLint64 *out)
{
    struct gles_value value;
    if (get_indexed_state(ctx, name, index, &value))
        gles_value_to_long_integers(&value, out);
}

void gles_GetFloati_v(struct gles_context *ctx, GLenum name, GLuint index, GLfloat *out)
{
    struct gles_value value;
    if (get_indexed_state(ctx, name, index, &value))
        gles_value_to_floats(&value, out);
}

static bool check_byte_queries(struct gles_context *ctx)
{
    return has_uuids(ctx) || gles_error(ctx, GL_INVALID_OPERATION,
                                        "the context lacks GL_EXT_memory_object and GL_EXT_semaphore");
}

void gles_GetUnsignedBytev(struct gles_context *ctx, GLenum name, GLubyte *out)
{
    struct gles_value value;
    if (check_byte_queries(ctx) && get_state(ctx, name, &value))
        gles_value_to_bytes(&value, out);
}

void gles_GetUnsignedBytei_v(struct gles_context *ctx, GLenum name, GLuint index, GLubyte *out)
{
    struct gles_value value;
    if (check_byte_queries(ctx) && get_indexed_state(ctx, name, index, &value))
        gles_value_to_bytes(&value, out);
}
