#include "glsl/capture_table.h"
#include "glsl/language/versions.h"
#include "glsl/spirv/writer.h"

#include <GLES3/gl32.h>

enum { SPIRV_1_3 = 0x10300, MAIN_IN_ASCII = 0x6e69616d };

/* The modes that stand for GL's names in a stage's layout. */
static const struct mode {
    uint16_t gl;
    uint8_t spirv;
} tessellation_modes[] =
    {
        {GL_TRIANGLES, SpvExecutionModeTriangles},
        {GL_QUADS, SpvExecutionModeQuads},
        {GL_ISOLINES, SpvExecutionModeIsolines},
        {GL_EQUAL, SpvExecutionModeSpacingEqual},
        {GL_FRACTIONAL_EVEN, SpvExecutionModeSpacingFractionalEven},
        {GL_FRACTIONAL_ODD, SpvExecutionModeSpacingFractionalOdd},
        {GL_CW, SpvExecutionModeVertexOrderCw},
        {GL_CCW, SpvExecutionModeVertexOrderCcw},
},
  input_modes[] =
      {
          {GL_POINTS, SpvExecutionModeInputPoints},
          {GL_LINES, SpvExecutionModeInputLines},
          {GL_LINES_ADJACENCY, SpvExecutionModeInputLinesAdjacency},
          {GL_TRIANGLES, SpvExecutionModeTriangles},
          {GL_TRIANGLES_ADJACENCY, SpvExecutionModeInputTrianglesAdjacency},
},
  output_modes[] = {
      {GL_POINTS, SpvExecutionModeOutputPoints},
      {GL_LINE_STRIP, SpvExecutionModeOutputLineStrip},
      {GL_TRIANGLE_STRIP, SpvExecutionModeOutputTriangleStrip},
};

static uint32_t find_mode(const struct mode *row, uint32_t gl)
{
    while (row->gl != gl)
        row++;
    return row->spirv;
}

#define MODE(...) module_emit(&writer->module, words, SpvOpExecutionMode, WORDS(entry, __VA_ARGS__))

static void write_modes(struct writer *writer, word_list *words, uint32_t entry, enum glsl_stage stage)
{
    const struct glsl_traits *traits = &writer->shader->traits;
    if (writer->which == GLSL_MODULE_FEEDBACK)
        MODE(SpvExecutionModeXfb);
    if (writer->which == GLSL_MODULE_CAPTURE) {
        MODE(SpvExecutionModeLocalSize, GLSL_CAPTURE_GROUP_SIZE, 1, 1);
    } else if (stage == GLSL_COMPUTE) {
        MODE(SpvExecutionModeLocalSize, traits->group_size[0], traits->group_size[1], traits->group_size[2]);
    } else if (stage == GLSL_TESS_CONTROL) {
        MODE(SpvExecutionModeOutputVertices, traits->patch_vertices);
    } else if (stage == GLSL_TESS_EVALUATION) {
        MODE(find_mode(tessellation_modes, traits->tess_mode));
        MODE(find_mode(tessellation_modes, traits->tess_spacing));
        MODE(find_mode(tessellation_modes, traits->tess_order));
        if (traits->tess_points)
            MODE(SpvExecutionModePointMode);
    } else if (stage == GLSL_GEOMETRY) {
        MODE(find_mode(input_modes, traits->geometry_input));
        MODE(find_mode(output_modes, traits->geometry_output));
        MODE(SpvExecutionModeInvocations, traits->geometry_invocations);
        MODE(SpvExecutionModeOutputVertices, MAX(traits->geometry_vertices, 1));
    } else if (stage == GLSL_FRAGMENT) {
        MODE(SpvExecutionModeOriginUpperLeft);
        if (writer->shader->early_fragment_tests)
            MODE(SpvExecutionModeEarlyFragmentTests);
        else if (writer->linker->program.writes_depth)
            MODE(SpvExecutionModeDepthReplacing);
    }
}

static void write_header(struct writer *writer, word_list *words, uint32_t entry)
{
    struct module *module = &writer->module;
    enum glsl_stage stage = writer->which == GLSL_MODULE_CAPTURE ? GLSL_COMPUTE : writer->shader->stage;
    if (stage == GLSL_GEOMETRY)
        need_capability(writer, SpvCapabilityGeometry);
    if (stage == GLSL_TESS_CONTROL || stage == GLSL_TESS_EVALUATION)
        need_capability(writer, SpvCapabilityTessellation);
    if (writer->which == GLSL_MODULE_FEEDBACK)
        need_capability(writer, SpvCapabilityTransformFeedback);
    module_append(module, words, WORDS(SpvMagicNumber, SPIRV_1_3, 0, module->bound + 1, 0));
    module_emit(module, words, SpvOpCapability, WORDS(SpvCapabilityShader));
    LIST_EACH(capability, &writer->capabilities)
        module_emit(module, words, SpvOpCapability, capability, 1);
    module_emit_text(module, words, SpvOpExtInstImport, &writer->std450, 1, "GLSL.std.450");
    module_emit(module, words, SpvOpMemoryModel, WORDS(SpvAddressingModelLogical, SpvMemoryModelGLSL450));

    word_list operands = {0};
    module_append(module, &operands, WORDS(language_stages[stage].model, entry, MAIN_IN_ASCII, 0));
    module_append(module, &operands, writer->interface.items, writer->interface.count);
    module_emit(module, words, SpvOpEntryPoint, operands.items, operands.count);
    write_modes(writer, words, entry, stage);
}

static enum glsl_stage stage_of_module(const struct linker *linker, int which)
{
    if (which < GLSL_STAGE_COUNT)
        return which;
    return which >= GLSL_MODULE_FETCH ? GLSL_FRAGMENT : linker->last_vertex_stage;
}

word_list write_module(const struct linker *linker, int which)
{
    const struct glsl_shader *shader = linker->shaders[stage_of_module(linker, which)];
    struct job *job = linker->job;
    struct writer writer = {
        .module = {.job = job},
        .job = job,
        .linker = linker,
        .shader = shader,
        .which = which,
        .variables = NEW(job, struct variable_state, shader->variable_count),
        .uniform_slots = NEW(job, uint32_t, linker->placed_uniforms.count),
        .function_ids = NEW(job, uint32_t, shader->function_count),
    };
    struct module *module = &writer.module;
    writer.std450 = module_new_id(module);
    writer.emitter = shader->stage == GLSL_GEOMETRY ? module_new_id(module) : 0;
    number_samplers(&writer);
    find_slices(&writer);

    /* Callers come first, so the samplers that a parameter may hold are known when its function is written.
     */
    function_id(&writer, shader->functions.items[0]);
    LIST_EACH(function, &shader->functions) {
        if (writer.function_ids[(*function)->index])
            write_function(&writer, *function);
    }
    uint32_t entry = write_entry_point(&writer);

    word_list words = {0};
    write_header(&writer, &words, entry);
    const word_list *sections[] = {&module->names, &module->decorations, &module->globals,
                                   &module->functions};
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        module_append(module, &words, sections[i]->items, sections[i]->count);
    return words;
}
