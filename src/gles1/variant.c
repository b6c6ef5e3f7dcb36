/* The executables that a context has made from the built-in shaders, one for each key. */
#include "gles1/state.h"

#include "shaders/es1.vert.h"
#include "shaders/es1_basic.frag.h"
#include "shaders/es1_full.frag.h"

#include <stdlib.h>
#include <string.h>

#define MAX_VARIANTS 512
/* ES 1.1 cannot bind anything to this unit. */
#define IDLE_UNIT ES1_UNITS

static bool needs_full_shader(const struct es1_key *key)
{
    return key->units >> 8 * ES1_BASIC_BINDINGS || key->units & ES1_EACH_UNIT(ES1_UNIT_CUBE) ||
           key->capabilities & ES1_LOGIC_OP || key->modes & ES1_ALPHA_TO_COVERAGE;
}

static uint32_t uniforms_size(const struct es1_key *key)
{
    if (key->capabilities & ES1_LIGHTING)
        return offsetof(struct es1_uniforms, lights) +
               (log2_floor(key->capabilities & ES1_LIGHT_MASK) + 1) * sizeof(es1_light);
    if (key->units & ES1_EACH_UNIT(ES1_UNIT_MATRIX) || es1_reads_normals(key))
        return offsetof(struct es1_uniforms, scene_ambient);
    if (key->capabilities & (ES1_FOG | ES1_PLANE_MASK) || key->modes & ES1_POINTS)
        return offsetof(struct es1_uniforms, texture_matrices);
    return offsetof(struct es1_uniforms, modelview);
}

/* An array that is on but has no effect may point anywhere, so it must not be read. */
static uint32_t useful_arrays(const struct es1_key *key)
{
    uint32_t arrays = BIT(ES1_POSITION);
    if (es1_reads_normals(key))
        arrays |= BIT(ES1_NORMAL);
    if (!(key->capabilities & ES1_LIGHTING) || key->capabilities & ES1_COLOR_MATERIAL)
        arrays |= BIT(ES1_COLOR);
    if (key->modes & ES1_POINTS)
        arrays |= BIT(ES1_POINT_SIZE);
    for (uint32_t unit = 0; unit < ES1_UNITS; unit++) {
        uint8_t flags = key->units >> 8 * unit;
        if (flags && !(flags & ES1_UNIT_SPRITE))
            arrays |= BIT(ES1_COORDINATES + unit);
    }
    return arrays;
}

static void assign_slots(struct gles1_state *es1, struct es1_variant *variant)
{
    for (uint8_t unit = 0; unit < ES1_UNITS; unit++) {
        uint8_t flags = variant->key.units >> 8 * unit;
        variant->slots[unit] = (struct gles_sampler_slot){
            .unit = flags & ES1_UNIT_2D ? unit : IDLE_UNIT,
            .target = flags & ES1_UNIT_EXTERNAL ? GLES_TEXTURE_EXTERNAL : GLES_TEXTURE_2D};
        variant->slots[ES1_CUBE_BINDING + unit] = (struct gles_sampler_slot){
            .unit = flags & ES1_UNIT_CUBE ? unit : IDLE_UNIT, .target = GLES_TEXTURE_CUBE};
    }
    variant->slots[ES1_DESTINATION_BINDING] = (struct gles_sampler_slot){
        .unit = IDLE_UNIT,
        .target = GLES_TEXTURE_2D,
        .override = variant->key.capabilities & ES1_LOGIC_OP ? &es1->destination : NULL};
}

static struct es1_variant *create_variant(struct gles_context *ctx, const struct es1_key *key)
{
    bool full = needs_full_shader(key);
    struct gpu_binding bindings[ES1_DESTINATION_BINDING + 1];
    for (size_t i = 0; i < COUNT_OF(bindings); i++)
        bindings[i] = (struct gpu_binding){GPU_BINDING_TEXTURE, BIT(GPU_FRAGMENT)};
    uint32_t constants[sizeof(*key) / sizeof(uint32_t)];
    memcpy(constants, key, sizeof(constants));
    const struct gpu_program_info info = {
        .code = {{es1_vert, sizeof(es1_vert)},
                 {full ? es1_full_frag : es1_basic_frag,
                  full ? sizeof(es1_full_frag) : sizeof(es1_basic_frag)}},
        .bindings = bindings,
        .binding_count = full ? COUNT_OF(bindings) : ES1_BASIC_BINDINGS,
        .inputs = BIT(ES1_ARRAYS) - 1,
        .outputs = 1,
        .constants = constants,
        .constant_count = COUNT_OF(constants),
        .adaptable = key->units & ES1_EACH_UNIT(ES1_UNIT_EXTERNAL),
    };
    gpu_unlock(&ctx->stream);
    struct gpu_program *program = gpu_program_create(ctx->device, &info);
    gpu_relock(&ctx->stream);
    struct es1_variant *variant = program ? malloc(sizeof(*variant)) : NULL;
    if (!variant) {
        gpu_unref(program);
        return NULL;
    }
    *variant = (struct es1_variant){
        .key = *key,
        .arrays = useful_arrays(key),
        .executable = {.program = program,
                       .uniforms = (uint8_t *)&ctx->es1->uniforms,
                       .uniforms_size = uniforms_size(key),
                       .uniform_storage = GLES_UNIFORMS_BUFFER,
                       .driver_bytes = GLSL_DRIVER_BYTES(rows),
                       .inputs = info.inputs,
                       .varying_vectors = 6 + ES1_UNITS, /* see es1_common.glsl */
                       .flat_varyings = key->modes & ES1_FLAT,
                       .samplers = variant->slots,
                       .sampler_count = info.binding_count},
    };
    assign_slots(ctx->es1, variant);
    return variant;
}

static void destroy_variant(struct es1_variant *variant)
{
    if (variant)
        gpu_unref(variant->executable.program);
    free(variant);
}

void es1_free_variants(struct gles_context *ctx)
{
    struct map *variants = &ctx->es1->variants;
    for (uint32_t i = 0; i < variants->capacity; i++)
        destroy_variant(variants->slots[i].value);
    map_free(variants);
    ctx->es1->variant = NULL;
    ctx->executable = NULL;
}

bool es1_select_variant(struct gles_context *ctx, const struct es1_key *key)
{
    struct gles1_state *es1 = ctx->es1;
    if (es1->variant && memcmp(&es1->variant->key, key, sizeof(*key)) == 0)
        return true;
    gles_dirty(ctx, GLES_DIRTY_PROGRAM | GLES_DIRTY_UNIFORMS | GLES_DIRTY_TEXTURES | GLES_DIRTY_ARRAYS |
                        GLES_DIRTY_PIPELINE);

    uint64_t hash = hash_bytes(key, sizeof(*key));
    struct es1_variant *variant = map_get(&es1->variants, hash);
    if (!variant || memcmp(&variant->key, key, sizeof(*key)) != 0) {
        if (variant || es1->variants.count == MAX_VARIANTS)
            es1_free_variants(ctx);
        variant = create_variant(ctx, key);
        if (!variant || !map_put(&es1->variants, hash, variant)) {
            destroy_variant(variant);
            return gles_out_of_memory(ctx);
        }
    }
    es1->variant = variant;
    ctx->executable = &variant->executable;
    return true;
}
