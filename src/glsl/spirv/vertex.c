/* Sends a vertex on. Only the last stage before rasterization adapts it to Vulkan and to the target, so the
 * stages before that read what their shaders wrote. */
#include "glsl/spirv/writer.h"

#include <GLES3/gl3.h>

/* GL's depths go from -w to w unless the program asks otherwise, and Vulkan's from 0. */
static void send_position(struct writer *writer, uint32_t position)
{
    uint32_t z = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), position, 2);
    uint32_t w = COMPUTE(writer, SpvOpCompositeExtract, TYPE(FLOAT), position, 3);
    uint32_t sum = COMPUTE(writer, SpvOpFAdd, TYPE(FLOAT), z, w);
    uint32_t moved = COMPUTE(writer, SpvOpFMul, TYPE(FLOAT), sum, float_id(writer, 0.5f));
    z = select_value(writer, TYPE(FLOAT), spec_constant(writer, GLSL_DEPTH_CONSTANT, TYPE(BOOL), false), z,
                     moved);
    position = COMPUTE(writer, SpvOpCompositeInsert, TYPE(VEC4), z, position, 2);
    send_builtin(writer, BUILTIN_POSITION, TYPE(VEC4), turn_position(writer, position));
    if (writer->linker->driver_values[DRIVER_LINE_GRID])
        send_line_position(writer, position);
}

/* Vulkan needs one to draw points at all, unless this is a later stage on a device where those can have none.
 */
static void send_point_size(struct writer *writer)
{
    const struct glsl_options *options = writer->linker->options;
    const struct glsl_shader *shader = writer->shader;
    bool makes_points = shader->stage == GLSL_GEOMETRY ? shader->traits.geometry_output == GL_POINTS
                                                       : shader->traits.tess_points;
    if (writer->linker->program.lacks_point_size ||
        (shader->stage != GLSL_VERTEX && !(makes_points && options->traits & GLSL_LATE_POINT_SIZE)))
        return;
    uint32_t size = uses_builtin(shader, BUILTIN_POINT_SIZE) ? load_builtin(writer, BUILTIN_POINT_SIZE)
                                                             : float_id(writer, 1);
    uint32_t least = float_id(writer, options->min_point_size),
             most = float_id(writer, options->max_point_size);
    send_builtin(writer, BUILTIN_POINT_SIZE, TYPE(FLOAT),
                 COMPUTE(writer, STD(FClamp), TYPE(FLOAT), size, least, most));
}

/* Vulkan clips by every distance that is written. */
static void send_clip_distances(struct writer *writer)
{
    const struct variable *variable = writer->shader->builtins[BUILTIN_CLIP_DISTANCE];
    uint32_t enables = load_driver_value(writer, DRIVER_CLIP_ENABLES), count = variable->type->length;
    uint32_t *distances = NEW(writer->job, uint32_t, count);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t distance = load_vector(writer, variable, i, TYPE(FLOAT));
        distances[i] = select_value(writer, TYPE(FLOAT), has_bit(writer, enables, BIT(i)), distance,
                                    float_id(writer, 0));
    }
    send_builtin(writer, BUILTIN_CLIP_DISTANCE, variable->type,
                 compute(writer, SpvOpCompositeConstruct, variable->type, PRECISION_HIGH, distances, count));
}

static void send_unchanged(struct writer *writer, enum builtin_variable builtin)
{
    if (uses_builtin(writer->shader, builtin))
        send_builtin(writer, builtin, writer->shader->builtins[builtin]->type, load_builtin(writer, builtin));
}

/* What a geometry shader says of the whole primitive. */
static void send_primitive(struct writer *writer)
{
    const struct glsl_shader *shader = writer->shader;
    uint32_t zero = int_id(writer, 0);
    if (uses_builtin(shader, BUILTIN_LAYER)) {
        uint32_t layer = load_builtin(writer, BUILTIN_LAYER);
        send_builtin(writer, BUILTIN_LAYER, TYPE(INT),
                     select_value(writer, TYPE(INT), target_has(writer, GLSL_TARGET_FLAT), zero, layer));
    }
    if (uses_builtin(shader, BUILTIN_VIEWPORT_INDEX)) {
        uint32_t last = int_id(writer, (uint32_t)writer->linker->options->limits.viewports - 1);
        send_builtin(
            writer, BUILTIN_VIEWPORT_INDEX, TYPE(INT),
            COMPUTE(writer, STD(UMin), TYPE(INT), load_builtin(writer, BUILTIN_VIEWPORT_INDEX), last));
    }
    /* Vulkan asks for it whenever the fragment shader reads it. */
    if (uses_builtin(writer->linker->shaders[GLSL_FRAGMENT], BUILTIN_PRIMITIVE_ID))
        send_builtin(writer, BUILTIN_PRIMITIVE_ID_OUT, TYPE(INT),
                     load_vector(writer, shader->builtins[BUILTIN_PRIMITIVE_ID_OUT], 0, TYPE(INT)));
}

void send_vertex(struct writer *writer)
{
    const struct glsl_shader *shader = writer->shader;
    uint32_t position = load_vector(writer, shader->builtins[BUILTIN_POSITION], 0, TYPE(VEC4));
    if (shader->stage == writer->linker->last_vertex_stage) {
        send_position(writer, position);
        send_point_size(writer);
        if (uses_builtin(shader, BUILTIN_CLIP_DISTANCE))
            send_clip_distances(writer);
    } else {
        send_builtin(writer, BUILTIN_POSITION, TYPE(VEC4), position);
        send_unchanged(writer, BUILTIN_POINT_SIZE);
        send_unchanged(writer, BUILTIN_CLIP_DISTANCE);
    }
    send_unchanged(writer, BUILTIN_CULL_DISTANCE);
    if (shader->stage == GLSL_GEOMETRY)
        send_primitive(writer);
    send_varyings(writer);
    if (writer->which == GLSL_MODULE_FEEDBACK)
        send_feedback_outputs(writer);
}
