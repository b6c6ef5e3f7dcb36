#include "glsl/capture_table.h"
#include "glsl/language/versions.h"
#include "glsl/spirv/writer.h"

enum { SPIRV_1_3 = 0x10300, MAIN_IN_ASCII = 0x6e69616d };

static void write_header(struct writer *writer, word_list *words, uint32_t entry)
{
    struct module *module = &writer->module;
    enum glsl_stage stage = writer->which == GLSL_MODULE_CAPTURE ? GLSL_COMPUTE : writer->shader->stage;
    module_append(module, words, WORDS(SpvMagicNumber, SPIRV_1_3, 0, module->bound + 1, 0));
    module_emit(module, words, SpvOpCapability, WORDS(SpvCapabilityShader));
    if (writer->queries_images)
        module_emit(module, words, SpvOpCapability, WORDS(SpvCapabilityImageQuery));
    if (writer->which == GLSL_MODULE_FEEDBACK)
        module_emit(module, words, SpvOpCapability, WORDS(SpvCapabilityTransformFeedback));
    module_emit_text(module, words, SpvOpExtInstImport, &writer->std450, 1, "GLSL.std.450");
    module_emit(module, words, SpvOpMemoryModel, WORDS(SpvAddressingModelLogical, SpvMemoryModelGLSL450));

    word_list operands = {0};
    module_append(module, &operands, WORDS(language_stages[stage].model, entry, MAIN_IN_ASCII, 0));
    module_append(module, &operands, writer->interface.items, writer->interface.count);
    module_emit(module, words, SpvOpEntryPoint, operands.items, operands.count);
    if (writer->which == GLSL_MODULE_FEEDBACK)
        module_emit(module, words, SpvOpExecutionMode, WORDS(entry, SpvExecutionModeXfb));
    if (writer->which == GLSL_MODULE_CAPTURE)
        module_emit(module, words, SpvOpExecutionMode,
                    WORDS(entry, SpvExecutionModeLocalSize, GLSL_CAPTURE_GROUP_SIZE, 1, 1));
    if (stage == GLSL_FRAGMENT)
        module_emit(module, words, SpvOpExecutionMode, WORDS(entry, SpvExecutionModeOriginUpperLeft));
    if (stage == GLSL_FRAGMENT && writer->linker->program.writes_depth)
        module_emit(module, words, SpvOpExecutionMode, WORDS(entry, SpvExecutionModeDepthReplacing));
}

word_list write_module(const struct linker *linker, int which)
{
    const struct glsl_shader *shader = linker->shaders[which < GLSL_STAGE_COUNT ? which : GLSL_VERTEX];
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
    number_samplers(&writer);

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
