/* The built-in constants, which are the context's limits. */
#include "glsl/parse/parser.h"

enum form { PLAIN, PLUS_ONE, TIMES_FOUR, THREE_VALUES };

/* clang-format off */
#define OPTION(name, member, form, ...) {name, offsetof(struct glsl_options, member), form, {__VA_ARGS__}}
/* clang-format on */
#define LIMIT(name, member, ...) OPTION(name, limits.member, PLAIN, __VA_ARGS__)
#define RESOURCES(name, stage, ...)                                        \
    LIMIT(name "ImageUniforms", images[GLSL_##stage], __VA_ARGS__),        \
        LIMIT(name "AtomicCounters", counters[GLSL_##stage], __VA_ARGS__), \
        LIMIT(name "AtomicCounterBuffers", counter_buffers[GLSL_##stage], __VA_ARGS__)
#define STAGE(name, stage, ...)                                                           \
    RESOURCES(name, stage, __VA_ARGS__),                                                  \
        OPTION(name "TextureImageUnits", max_samplers[GLSL_##stage], PLAIN, __VA_ARGS__), \
        OPTION(name "UniformComponents", max_uniform_vectors[GLSL_##stage], TIMES_FOUR, __VA_ARGS__)
#define MIDDLE_STAGE(name, stage, ...)                                                                 \
    STAGE(name, stage, __VA_ARGS__), LIMIT(name "InputComponents", inputs[GLSL_##stage], __VA_ARGS__), \
        LIMIT(name "OutputComponents", outputs[GLSL_##stage], __VA_ARGS__)

static const struct constant_row {
    char name[44];
    uint16_t option;
    uint8_t form;
    struct availability where;
} constants[] = {
    OPTION("gl_MaxVertexAttribs", max_attributes, PLAIN, EVERYWHERE),
    OPTION("gl_MaxVertexUniformVectors", max_uniform_vectors[GLSL_VERTEX], PLAIN, EVERYWHERE),
    OPTION("gl_MaxFragmentUniformVectors", max_uniform_vectors[GLSL_FRAGMENT], PLAIN, EVERYWHERE),
    OPTION("gl_MaxVaryingVectors", max_varying_vectors, PLAIN, UNTIL(100)),
    OPTION("gl_MaxVertexOutputVectors", max_varying_vectors, PLUS_ONE, SINCE(300)),
    OPTION("gl_MaxFragmentInputVectors", max_varying_vectors, PLAIN, SINCE(300)),
    OPTION("gl_MaxVertexTextureImageUnits", max_samplers[GLSL_VERTEX], PLAIN, EVERYWHERE),
    OPTION("gl_MaxTextureImageUnits", max_samplers[GLSL_FRAGMENT], PLAIN, EVERYWHERE),
    OPTION("gl_MaxCombinedTextureImageUnits", max_combined_samplers, PLAIN, EVERYWHERE),
    OPTION("gl_MaxDrawBuffers", max_draw_buffers, PLAIN, EVERYWHERE),
    OPTION("gl_MinProgramTexelOffset", min_texel_offset, PLAIN, SINCE(300)),
    OPTION("gl_MaxProgramTexelOffset", max_texel_offset, PLAIN, SINCE(300)),

    RESOURCES("gl_MaxVertex", VERTEX, SINCE(310)),
    RESOURCES("gl_MaxFragment", FRAGMENT, SINCE(310)),
    RESOURCES("gl_MaxCombined", COMBINED, SINCE(310)),
    STAGE("gl_MaxCompute", COMPUTE, SINCE(310)),
    OPTION("gl_MaxComputeWorkGroupCount", limits.group_count, THREE_VALUES, SINCE(310)),
    OPTION("gl_MaxComputeWorkGroupSize", limits.group_size, THREE_VALUES, SINCE(310)),
    LIMIT("gl_MaxImageUnits", image_units, SINCE(310)),
    LIMIT("gl_MaxCombinedShaderOutputResources", output_resources, SINCE(310)),
    LIMIT("gl_MaxAtomicCounterBindings", counter_bindings, SINCE(310)),
    LIMIT("gl_MaxAtomicCounterBufferSize", counter_buffer_bytes, SINCE(310)),

    MIDDLE_STAGE("gl_MaxTessControl", TESS_CONTROL, WITH_TESS_STAGES),
    MIDDLE_STAGE("gl_MaxTessEvaluation", TESS_EVALUATION, WITH_TESS_STAGES),
    LIMIT("gl_MaxTessControlTotalOutputComponents", tess_total_outputs, WITH_TESS_STAGES),
    LIMIT("gl_MaxTessPatchComponents", patch_components, WITH_TESS_STAGES),
    LIMIT("gl_MaxPatchVertices", patch_vertices, WITH_TESS_STAGES),
    LIMIT("gl_MaxTessGenLevel", tess_level, WITH_TESS_STAGES),
    MIDDLE_STAGE("gl_MaxGeometry", GEOMETRY, WITH_GEOMETRY_STAGE),
    LIMIT("gl_MaxGeometryOutputVertices", geometry_vertices, WITH_GEOMETRY_STAGE),
    LIMIT("gl_MaxGeometryTotalOutputComponents", geometry_total_outputs, WITH_GEOMETRY_STAGE),

    LIMIT("gl_MaxSamples", samples, WITH_SAMPLE_VARIABLES),
    LIMIT("gl_MaxViewports", viewports, NEEDS(OES_viewport_array)),
    LIMIT("gl_MaxDualSourceDrawBuffersEXT", dual_source_buffers, NEEDS(EXT_blend_func_extended)),
    LIMIT("gl_MaxClipDistances", clip_distances, NEEDS(EXT_clip_cull_distance)),
    LIMIT("gl_MaxCullDistances", cull_distances, NEEDS(EXT_clip_cull_distance)),
    LIMIT("gl_MaxCombinedClipAndCullDistances", combined_distances, NEEDS(EXT_clip_cull_distance)),
};

static struct variable *new_constant(struct parser *parser, const char *name, const struct type *type,
                                     const void *values)
{
    struct variable *variable = new_variable(parser, name, type, STORAGE_CONSTANT);
    variable->value = KEEP(parser, struct node, .kind = NODE_CONSTANT, .type = type,
                           .values = keep(parser, values, type->scalars * sizeof(union scalar)));
    variable->precision = is_scalar(type) ? PRECISION_MEDIUM : PRECISION_HIGH;
    return variable;
}

struct variable *find_builtin_constant(struct parser *parser, const struct token *name)
{
    if (parser->dialect.stage == GLSL_COMPUTE && is_named(name, "gl_WorkGroupSize")) {
        if (!parser->shader->traits.group_size[0])
            fail(parser, name, "'gl_WorkGroupSize' needs an earlier 'layout(local_size_x = ...) in;'");
        return new_constant(parser, "gl_WorkGroupSize", TYPE(UVEC3), parser->shader->traits.group_size);
    }
    for (const struct constant_row *row = constants; row < constants + COUNT_OF(constants); row++) {
        if (!is_named(name, row->name))
            continue;
        need_available(parser, name, &row->where);
        const uint32_t *option = (const void *)((const char *)parser->options + row->option);
        if (row->form == THREE_VALUES)
            return new_constant(parser, row->name, TYPE(IVEC3), option);
        uint32_t value = row->form == TIMES_FOUR ? 4 * *option : *option + (row->form == PLUS_ONE);
        return new_constant(parser, row->name, TYPE(INT), &value);
    }
    return NULL;
}
