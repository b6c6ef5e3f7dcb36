/* Boils the state down to the shaders' specialization constants. State that has no effect on a draw is left
 * out, so that it makes no new variant. */
#include "gles/image/interface.h"
#include "gles/image/texture.h"
#include "gles1/state.h"

#define COMBINER(function, a, b, c) ((function) << ES1_FUNCTION_SHIFT | (a) | (b) << 5 | (c) << 10)

bool es1_unit_texture(struct gles_context *ctx, uint32_t unit, struct es1_texture *out)
{
    static const enum gles_texture_target by_priority[] = {GLES_TEXTURE_EXTERNAL, GLES_TEXTURE_CUBE,
                                                           GLES_TEXTURE_2D};
    for (size_t i = 0; i < COUNT_OF(by_priority); i++) {
        if (!(ctx->es1->units[unit].enabled & BIT(by_priority[i])))
            continue;
        struct gles_texture *texture = ctx->units[unit].textures[by_priority[i]];
        const char *fault = gles_why_incomplete(ctx, texture);
        if (fault)
            return gles_warn(ctx, "texture %u is incomplete, so unit %u is off: %s", gles_name_of(texture),
                             unit, fault);
        const struct gles_image *image = gles_base_image(texture);
        *out = (struct es1_texture){.target = by_priority[i],
                                    .width = image->width,
                                    .height = image->height,
                                    .crop = texture->crop,
                                    .has_color = image->format->base != GL_ALPHA,
                                    .has_alpha = gles_has_alpha(image->format)};
        return true;
    }
    return false;
}

static uint32_t function_code(GLenum function)
{
    static const GLenum functions[] = {
        [ES1_REPLACE] = GL_REPLACE,       [ES1_MODULATE] = GL_MODULATE,       [ES1_ADD] = GL_ADD,
        [ES1_ADD_SIGNED] = GL_ADD_SIGNED, [ES1_INTERPOLATE] = GL_INTERPOLATE, [ES1_SUBTRACT] = GL_SUBTRACT,
        [ES1_DOT3_RGB] = GL_DOT3_RGB,     [ES1_DOT3_RGBA] = GL_DOT3_RGBA};
    uint32_t code = 0;
    while (code < ES1_DOT3_RGBA && functions[code] != function)
        code++;
    return code;
}

static uint32_t source_code(GLenum source, uint32_t unit)
{
    switch (source) {
    case GL_PREVIOUS:
        return ES1_PREVIOUS;
    case GL_PRIMARY_COLOR:
        return ES1_PRIMARY;
    case GL_CONSTANT:
        return ES1_CONSTANT;
    default:
        return ES1_TEXTURE0 + (source == GL_TEXTURE ? unit : source - GL_TEXTURE0);
    }
}

/* Adds the units that it reads to `sampled`. */
static uint32_t combiner_code(const struct es1_combiner *combiner, uint32_t unit, uint32_t *sampled)
{
    uint32_t function = function_code((GLenum)combiner->function);
    uint32_t code = function << ES1_FUNCTION_SHIFT | log2_floor((uint32_t)combiner->scale) << ES1_SCALE_SHIFT;
    uint32_t arguments = function == ES1_REPLACE ? 1 : function == ES1_INTERPOLATE ? 3 : 2;
    for (uint32_t i = 0; i < arguments; i++) {
        uint32_t source = source_code((GLenum)combiner->sources[i], unit);
        if (source >= ES1_TEXTURE0)
            *sampled |= BIT(source - ES1_TEXTURE0);
        code |= (source | ((GLenum)combiner->operands[i] - GL_SRC_COLOR) * ES1_ONE_MINUS) << 5 * i;
    }
    return code;
}

/* The plain modes are combiners too. A part that the texture lacks is passed on as it came. */
static void set_environment(uint32_t codes[2], GLenum mode, uint32_t unit, const struct es1_texture *texture)
{
    uint32_t texel = ES1_TEXTURE0 + unit;
    uint32_t color = COMBINER(ES1_MODULATE, texel, ES1_PREVIOUS, 0), alpha = color;
    if (mode == GL_REPLACE) {
        color = alpha = COMBINER(ES1_REPLACE, texel, 0, 0);
    } else if (mode == GL_DECAL) {
        color = COMBINER(ES1_INTERPOLATE, texel, ES1_PREVIOUS, texel | ES1_ALPHA_OF);
        alpha = 0;
    } else if (mode == GL_BLEND) {
        color = COMBINER(ES1_INTERPOLATE, ES1_CONSTANT, ES1_PREVIOUS, texel);
    } else if (mode == GL_ADD) {
        color = COMBINER(ES1_ADD, texel, ES1_PREVIOUS, 0);
    }
    codes[0] = texture->has_color ? color : 0;
    codes[1] = texture->has_alpha ? alpha : 0;
}

static uint32_t unit_flags(const struct gles1_state *es1, uint32_t index, enum gles_texture_target target,
                           const struct es1_key *key)
{
    const struct es1_unit *unit = &es1->units[index];
    uint32_t flags = target == GLES_TEXTURE_CUBE ? ES1_UNIT_CUBE : ES1_UNIT_2D;
    if (target == GLES_TEXTURE_EXTERNAL)
        flags |= ES1_UNIT_EXTERNAL;
    if (es1->drawing_texture)
        return flags;
    if (key->capabilities & ES1_POINT_SPRITE && unit->replace_coordinates != 0)
        return flags | ES1_UNIT_SPRITE;
    if (es1->texture_matrices & BIT(index))
        flags |= ES1_UNIT_MATRIX;
    if (unit->enabled & ES1_GENERATE_COORDINATES)
        flags |= unit->generation == GL_NORMAL_MAP_OES ? ES1_UNIT_NORMAL_MAP : ES1_UNIT_REFLECTION_MAP;
    return flags;
}

static void add_textures(struct gles_context *ctx, struct es1_key *key)
{
    struct es1_texture textures[ES1_UNITS];
    uint32_t active = 0;
    for (uint32_t i = 0; i < ES1_UNITS; i++) {
        if (ctx->es1->units[i].enabled && es1_unit_texture(ctx, i, &textures[i]))
            active |= BIT(i);
    }
    FOR_EACH_BIT(i, active) {
        const struct es1_unit *unit = &ctx->es1->units[i];
        key->units |= unit_flags(ctx->es1, i, textures[i].target, key) << 8 * i;
        if (unit->mode != GL_COMBINE) {
            set_environment(key->combiners[i], (GLenum)unit->mode, i, &textures[i]);
            continue;
        }
        uint32_t sampled = 0;
        key->combiners[i][0] = combiner_code(&unit->combiners[0], i, &sampled);
        struct es1_combiner alpha = unit->combiners[unit->combiners[0].function != GL_DOT3_RGBA];
        alpha.scale = unit->combiners[1].scale;
        key->combiners[i][1] = combiner_code(&alpha, i, &sampled);
        /* A combiner that reads a unit with no texture does nothing. */
        if (sampled & ~active)
            key->combiners[i][0] = key->combiners[i][1] = 0;
    }
}

/* The capabilities that bear on this draw and are the shaders' work. */
static uint32_t capabilities_for(const struct gles_context *ctx, GLenum mode, bool multisampled)
{
    const struct gles1_state *es1 = ctx->es1;
    uint32_t enabled = es1->enabled & ES1_SHADER_CAPABILITIES;
    if (es1->drawing_texture)
        enabled &= ~(ES1_LIGHTING | ES1_PLANE_MASK);
    if (!(enabled & ES1_LIGHTING))
        enabled &= ~(ES1_LIGHT_MASK | ES1_COLOR_MATERIAL);
    if (mode != GL_POINTS)
        enabled &= ~ES1_POINT_SPRITE;
    if (mode != GL_POINTS || enabled & ES1_POINT_SPRITE)
        enabled &= ~ES1_POINT_SMOOTH;
    if (mode == GL_POINTS || mode >= GL_TRIANGLES || multisampled)
        enabled &= ~ES1_LINE_SMOOTH;
    if (es1->alpha_function == GL_ALWAYS)
        enabled &= ~ES1_ALPHA_TEST;
    if (ctx->device->has.logic_op || es1->logic_op == GL_COPY || !ctx->draw.target->gpu.color[0])
        enabled &= ~ES1_LOGIC_OP;
    /* Alpha becomes one before the shader tests it or combines it, so then that is its work too. */
    if (!multisampled || (ctx->device->has.alpha_to_one && !(enabled & (ES1_ALPHA_TEST | ES1_LOGIC_OP))))
        enabled &= ~ES1_ALPHA_TO_ONE;
    return enabled;
}

void es1_make_key(struct gles_context *ctx, GLenum mode, struct es1_key *key)
{
    const struct gles1_state *es1 = ctx->es1;
    bool multisampled = es1_multisampled(ctx);
    uint32_t enabled = capabilities_for(ctx, mode, multisampled), modes = 0;
    if (enabled & ES1_ALPHA_TEST)
        modes |= ((GLenum)es1->alpha_function - GL_NEVER) << ES1_ALPHA_FUNCTION_SHIFT;
    if (enabled & ES1_LOGIC_OP)
        modes |= ((GLenum)es1->logic_op - GL_CLEAR) << ES1_LOGIC_OP_SHIFT;
    if (enabled & ES1_FOG && es1->fog_mode != GL_LINEAR)
        modes |= es1->fog_mode == GL_EXP ? ES1_FOG_EXP : ES1_FOG_EXP2;
    if (enabled & ES1_LIGHTING && es1->two_sided != 0 && mode >= GL_TRIANGLES)
        modes |= ES1_TWO_SIDED;
    if (enabled & ES1_ALPHA_TO_ONE && ctx->state.alpha_to_coverage)
        modes |= ES1_ALPHA_TO_COVERAGE;
    if (mode == GL_POINTS)
        modes |= ES1_POINTS | (multisampled ? ES1_MULTISAMPLED : 0);
    else if (es1->drawing_texture)
        modes |= ES1_UNTRANSFORMED;
    else if (es1->shade_model == GL_FLAT)
        modes |= ES1_FLAT;

    *key = (struct es1_key){.capabilities = enabled, .modes = modes};
    add_textures(ctx, key);
    if (!es1_reads_normals(key))
        key->capabilities &= ~ES1_NORMALIZE;
}
