/* Capabilities, and the blend factors that ES 1.1 lacks. */
#include "gles1/state.h"

/* `count` consecutive enums, with consecutive bits. */
static const struct capability {
    GLenum name;
    uint32_t bit, count;
    bool of_unit;
} capabilities[] = {
    {GL_TEXTURE_2D, BIT(GLES_TEXTURE_2D), 1, true},
    {GL_BLEND, ES1_BLEND, 1, false},
    {GL_ALPHA_TEST, ES1_ALPHA_TEST, 1, false},
    {GL_LIGHTING, ES1_LIGHTING, 1, false},
    {GL_LIGHT0, ES1_LIGHT0, ES1_LIGHTS, false},
    {GL_FOG, ES1_FOG, 1, false},
    {GL_CLIP_PLANE0, ES1_PLANE0, ES1_PLANES, false},
    {GL_COLOR_LOGIC_OP, ES1_LOGIC_OP, 1, false},
    {GL_COLOR_MATERIAL, ES1_COLOR_MATERIAL, 1, false},
    {GL_LINE_SMOOTH, ES1_LINE_SMOOTH, 1, false},
    {GL_NORMALIZE, ES1_NORMALIZE, 1, false},
    {GL_POINT_SMOOTH, ES1_POINT_SMOOTH, 1, false},
    {GL_POINT_SPRITE_OES, ES1_POINT_SPRITE, 1, false},
    {GL_RESCALE_NORMAL, ES1_RESCALE_NORMAL, 1, false},
    {GL_SAMPLE_ALPHA_TO_ONE, ES1_ALPHA_TO_ONE, 1, false},
    {GL_TEXTURE_CUBE_MAP, BIT(GLES_TEXTURE_CUBE), 1, true},
    {GL_TEXTURE_EXTERNAL_OES, BIT(GLES_TEXTURE_EXTERNAL), 1, true},
    {GL_TEXTURE_GEN_STR_OES, ES1_GENERATE_COORDINATES, 1, true},
};

/* The mask that holds the capability, or NULL if it is not one of these. */
static uint32_t *find_bit(struct gles_context *ctx, GLenum name, uint32_t *bit)
{
    for (const struct capability *row = capabilities; row < capabilities + COUNT_OF(capabilities); row++) {
        if (name - row->name < row->count) {
            *bit = row->bit << (name - row->name);
            return row->of_unit ? &ctx->es1->units[ctx->active_unit].enabled : &ctx->es1->enabled;
        }
    }
    return NULL;
}

static bool set_capability(struct gles_context *ctx, GLenum name, bool enable)
{
    uint32_t bit;
    uint32_t *mask = find_bit(ctx, name, &bit);
    if (mask && enable != !!(*mask & bit)) {
        *mask ^= bit;
        ctx->es1->stale_normal_matrix |= name == GL_RESCALE_NORMAL;
        es1_track_color(ctx);
        es1_changed(ctx);
    }
    /* With the shader setting alpha to one, it also has to work out the coverage. */
    if (name == GL_SAMPLE_ALPHA_TO_COVERAGE)
        es1_changed(ctx);
    if (name == GL_MULTISAMPLE) {
        ctx->state.multisample = enable;
        gles_dirty(ctx, GLES_DIRTY_FIXED_FUNCTION | GLES_DIRTY_PIPELINE);
    }
    return mask || name == GL_MULTISAMPLE;
}

void gles1_Enable(struct gles_context *ctx, GLenum name)
{
    if (!set_capability(ctx, name, true))
        gles_Enable(ctx, name);
}

void gles1_Disable(struct gles_context *ctx, GLenum name)
{
    if (!set_capability(ctx, name, false))
        gles_Disable(ctx, name);
}

bool es1_find_capability(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    uint32_t bit = 0;
    const uint32_t *mask = find_bit(ctx, name, &bit);
    if (bit)
        return es1_integer_value(value, !!(*mask & bit));
    if (name == GL_MULTISAMPLE)
        return es1_integer_value(value, ctx->state.multisample);
    int input = es1_array_input(ctx->es1, name);
    return input >= 0 && es1_integer_value(value, ctx->es1->arrays >> input & 1);
}

GLboolean gles1_IsEnabled(struct gles_context *ctx, GLenum name)
{
    struct gles_value value;
    return es1_find_capability(ctx, name, &value) ? (GLboolean)value.integers[0] : gles_IsEnabled(ctx, name);
}

void gles1_BlendFuncSeparate(struct gles_context *ctx, GLenum source_color, GLenum destination_color,
                             GLenum source_alpha, GLenum destination_alpha)
{
    if (MAX(MAX(source_color, destination_color), MAX(source_alpha, destination_alpha)) >= GL_CONSTANT_COLOR)
        gles_bad_enum(ctx, "blend factor",
                      MAX(MAX(source_color, destination_color), MAX(source_alpha, destination_alpha)));
    else
        gles_BlendFuncSeparate(ctx, source_color, destination_color, source_alpha, destination_alpha);
}

void gles1_BlendFunc(struct gles_context *ctx, GLenum source, GLenum destination)
{
    gles1_BlendFuncSeparate(ctx, source, destination, source, destination);
}
