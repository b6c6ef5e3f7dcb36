#include "glsl/lower.h"

#include "glsl/writer.h"

enum { SPIRV_1_3 = 0x10300 };

static void copy(struct lowering *lowering, word_list *section, const uint32_t *instruction)
{
    spirv_append(&lowering->spirv, section, instruction, spirv_length(instruction));
}

static bool is_uniform_storage(uint32_t storage)
{
    return storage == SpvStorageClassUniformConstant || storage == SpvStorageClassUniform;
}

static void survey(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    struct known *known = lowering->known = NEW(spirv->job, struct known, spirv->old_bound);
    for (uint32_t id = 0; id < spirv->old_bound; id++) {
        const uint32_t *definition = spirv->definitions[id];
        known[id].samplers = definition && spirv_op(definition) == SpvOpFunctionParameter ? 0 : UINT32_MAX;
    }
    SPIRV_EACH(instruction, spirv->first, spirv->end) {
        SpvOp op = spirv_op(instruction);
        if (op == SpvOpName)
            known[instruction[1]].name = (const char *)&instruction[2];
        else if (op == SpvOpEntryPoint)
            lowering->main = instruction[2];
        else if (op == SpvOpExtInstImport)
            lowering->std450 = instruction[1];
        else if (op == SpvOpFunctionCall)
            known[instruction[3]].calls_left++;
        else if (op == SpvOpTypeInt) /* first, because handles need one */
            spirv_keep_shared(spirv, instruction);
    }
}

/* ---- Types and global variables ---- */

static const char *source_name(struct lowering *lowering, uint32_t id)
{
    const char *written = lowering->known[id].name ? lowering->known[id].name : "";
    char *name = job_copy(lowering->spirv.job, written, strlen(written) + 1);
    writer_restore_names(name);
    return name;
}

static void lower_variable(struct lowering *lowering, const uint32_t *instruction)
{
    struct spirv *spirv = &lowering->spirv;
    const struct linker *linker = lowering->linker;
    uint32_t id = instruction[2], storage = instruction[3], type = spirv_pointee(spirv, id);
    struct known *known = &lowering->known[id];
    known->dropped = is_uniform_storage(storage);
    if (storage == SpvStorageClassUniform) {
        bool is_array = spirv_op(spirv_definition(spirv, type)) == SpvOpTypeArray;
        const char *name = source_name(lowering, is_array ? spirv_part_type(spirv, type, 0) : type);
        known->block = names_get(&linker->blocks_by_name, name, strlen(name));
    } else if (storage == SpvStorageClassUniformConstant) {
        const char *name = source_name(lowering, id);
        known->uniform = names_get(&linker->uniforms_by_name, name, strlen(name));
    } else if (storage == SpvStorageClassInput || storage == SpvStorageClassOutput) {
        const char *name = source_name(lowering, id);
        names_put(spirv->job, &lowering->ports, name, strlen(name), (void *)(uintptr_t)id);
        known->name = job_format(spirv->job, "%s_", strncmp(name, "gl_", 3) == 0 ? name + 3 : name);
        bool zeroed = storage == SpvStorageClassOutput;
        const uint32_t operands[] = {instruction[1], id, SpvStorageClassPrivate,
                                     zeroed ? SHARED(spirv, SpvOpConstantNull, type) : 0};
        spirv_emit(spirv, &spirv->globals, SpvOpVariable, operands, 3 + zeroed);
    } else {
        copy(lowering, &spirv->globals, instruction);
    }
}

static void lower_globals(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    const uint32_t *end = spirv->first;
    for (; end < spirv->end && spirv_op(end) != SpvOpFunction; end += spirv_length(end)) {
        SpvOp op = spirv_op(end);
        if (op == SpvOpTypeSampledImage) {
            uint32_t binding = spirv_vector_type(spirv, GL_INT, 1);
            spirv_emit(spirv, &spirv->globals, SpvOpTypeStruct, WORDS(end[1], binding));
        } else if (op == SpvOpTypePointer && end[2] != SpvStorageClassFunction) {
            spirv_emit(spirv, &spirv->globals, op, WORDS(end[1], SpvStorageClassPrivate, end[3]));
        } else if (op == SpvOpUndef ||
                   (op >= SpvOpTypeVoid && op <= SpvOpConstantNull && op != SpvOpTypeInt)) {
            spirv_keep_shared(spirv, end);
        }
    }
    SPIRV_EACH(instruction, spirv->first, end) {
        if (spirv_op(instruction) == SpvOpVariable)
            lower_variable(lowering, instruction);
    }
}

/* ---- Functions. Callers come first, so that a parameter's samplers are known when its function is reached.
 */

/* What holds samplers is passed by a pointer into a uniform. It becomes a pointer to a copy. */
static uint32_t pass_by_copy(struct lowering *lowering, uint32_t pointer, uint32_t parameter)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t samplers = lowering->known[pointer].samplers;
    uint32_t value = lower_is_uniform(lowering, pointer)
                         ? lower_uniform_load(lowering, pointer, 0, &samplers)
                         : COMPUTE(spirv, SpvOpLoad, spirv_pointee(spirv, pointer), pointer);
    lowering->known[parameter].samplers |= samplers;
    uint32_t variable =
        spirv_declare(spirv, SpvOpVariable, WORDS(spirv_type_of(spirv, parameter), SpvStorageClassPrivate));
    EMIT(spirv, SpvOpStore, variable, value);
    return variable;
}

static void lower_call(struct lowering *lowering, const uint32_t *instruction)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t length = spirv_length(instruction), function = instruction[3];
    uint32_t *call = job_copy(spirv->job, instruction, length * sizeof(*call));
    const uint32_t *parameter = spirv_definition(spirv, function);
    for (uint32_t i = 4; i < length; i++) {
        parameter += spirv_length(parameter);
        const uint32_t *type = spirv_definition(spirv, parameter[1]);
        if (spirv_op(type) == SpvOpTypePointer && is_uniform_storage(type[2]))
            call[i] = pass_by_copy(lowering, call[i], parameter[2]);
        else
            lowering->known[parameter[2]].samplers = UINT32_MAX;
    }
    copy(lowering, &spirv->code, call);
    if (!--lowering->known[function].calls_left)
        LIST_PUSH(spirv->job, &lowering->ready_functions, function);
}

static void lower_phi(struct lowering *lowering, const uint32_t *instruction)
{
    word_list *code = &lowering->spirv.code;
    uint32_t start = code->count;
    copy(lowering, code, instruction);
    for (uint32_t i = 4; i < spirv_length(instruction); i += 2) {
        if (lowering->known[instruction[i]].last_label)
            code->items[start + i] = lowering->known[instruction[i]].last_label;
    }
}

/* An index that is out of range picks the last element, so a shader never reaches outside its variables. */
static const uint32_t *clamp_indices(struct lowering *lowering, const uint32_t *instruction)
{
    struct spirv *spirv = &lowering->spirv;
    uint32_t length = spirv_length(instruction), type = spirv_pointee(spirv, instruction[3]);
    uint32_t *chain = job_copy(spirv->job, instruction, length * sizeof(*chain));
    for (uint32_t i = 4, member; i < length; i++) {
        if (!spirv_constant(spirv, chain[i], &member)) {
            const uint32_t *composite = spirv_definition(spirv, type);
            uint32_t count =
                spirv_op(composite) == SpvOpTypeVector ? composite[3] : spirv_part_count(spirv, type);
            uint32_t integer = spirv_type_of(spirv, chain[i]);
            chain[i] = COMPUTE(spirv, SpvOpExtInst, integer, lowering->std450, GLSLstd450UMin, chain[i],
                               SHARED(spirv, SpvOpConstant, integer, count - 1));
        }
        type = spirv_part_type(spirv, type, member);
    }
    return spirv->definitions[chain[2]] = chain;
}

static void lower_instruction(struct lowering *lowering, const uint32_t *instruction)
{
    struct known *known = lowering->known;
    SpvOp op = spirv_op(instruction);
    if (op == SpvOpLabel)
        lowering->label = instruction[1];
    if (op == SpvOpAccessChain)
        instruction = clamp_indices(lowering, instruction);
    if (op == SpvOpLoad || op == SpvOpAccessChain)
        known[instruction[2]].samplers = known[instruction[3]].samplers;

    if (op == SpvOpImage || (op == SpvOpAccessChain && lower_is_uniform(lowering, instruction[3])))
        known[instruction[2]].dropped = true;
    else if (op == SpvOpLoad && lower_is_uniform(lowering, instruction[3]))
        lower_uniform_load(lowering, instruction[3], instruction[2], &known[instruction[2]].samplers);
    else if (op >= SpvOpImageSampleImplicitLod && op <= SpvOpImageQuerySamples)
        lower_texture_access(lowering, instruction);
    else if (op == SpvOpFunctionCall)
        lower_call(lowering, instruction);
    else if (op == SpvOpDPdy)
        lower_y_derivative(lowering, instruction);
    else if (op == SpvOpPhi)
        lower_phi(lowering, instruction);
    else
        copy(lowering, &lowering->spirv.code, instruction);
}

static void lower_functions(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    word_list *ready = &lowering->ready_functions;
    SPIRV_EACH(instruction, spirv->first, spirv->end) {
        if (spirv_op(instruction) == SpvOpFunction && !lowering->known[instruction[2]].calls_left)
            LIST_PUSH(spirv->job, ready, instruction[2]);
    }
    for (uint32_t i = 0; i < ready->count; i++) {
        SPIRV_EACH(instruction, spirv_definition(spirv, ready->items[i]), spirv->end) {
            lower_instruction(lowering, instruction);
            if (spirv_op(instruction) == SpvOpFunctionEnd)
                break;
        }
    }
    for (uint32_t id = 0; id < spirv->old_bound; id++) {
        if (lowering->known[id].calls_left)
            job_fail(spirv->job, "functions cannot be recursive");
    }
}

/* ---- The module ---- */

/* Of the old decorations, only precision still holds. */
static void keep_annotations(struct lowering *lowering)
{
    struct spirv *spirv = &lowering->spirv;
    SPIRV_EACH(instruction, spirv->first, spirv->end) {
        SpvOp op = spirv_op(instruction);
        bool annotates =
            op == SpvOpName || op == SpvOpMemberName || op == SpvOpDecorate || op == SpvOpMemberDecorate;
        if (!annotates || !spirv->definitions[instruction[1]] || lowering->known[instruction[1]].dropped)
            continue;
        if (op == SpvOpName)
            spirv_emit_text(spirv, &spirv->names, op, &instruction[1], 1,
                            lowering->known[instruction[1]].name);
        else if (op == SpvOpMemberName)
            copy(lowering, &spirv->names, instruction);
        else if (instruction[op == SpvOpDecorate ? 2 : 3] == SpvDecorationRelaxedPrecision)
            copy(lowering, &spirv->decorations, instruction);
    }
}

static word_list assemble(struct lowering *lowering, uint32_t entry)
{
    struct spirv *spirv = &lowering->spirv;
    bool fragment = lowering->stage == GLSL_FRAGMENT;
    word_list module = {0}, operands = {0};
    spirv_append(spirv, &module, WORDS(SpvMagicNumber, SPIRV_1_3, 0, spirv->bound, 0));
    SPIRV_EACH(instruction, spirv->first, spirv->end) {
        SpvOp op = spirv_op(instruction);
        if (op == SpvOpEntryPoint)
            break;
        if (op == SpvOpCapability && instruction[1] != SpvCapabilityShader &&
            instruction[1] != SpvCapabilityImageQuery)
            job_fail(spirv->job, "the shader needs SPIR-V capability %u", instruction[1]);
        copy(lowering, &module, instruction);
    }

    uint32_t name;
    memcpy(&name, "main", sizeof(name));
    spirv_append(spirv, &operands,
                 WORDS(fragment ? SpvExecutionModelFragment : SpvExecutionModelVertex, entry, name, 0));
    spirv_append(spirv, &operands, lowering->interface.items, lowering->interface.count);
    spirv_emit(spirv, &module, SpvOpEntryPoint, operands.items, operands.count);
    if (fragment)
        spirv_emit(spirv, &module, SpvOpExecutionMode, WORDS(entry, SpvExecutionModeOriginUpperLeft));
    if (fragment && lowering->linker->program.writes_depth)
        spirv_emit(spirv, &module, SpvOpExecutionMode, WORDS(entry, SpvExecutionModeDepthReplacing));

    const word_list *sections[] = {&spirv->names, &spirv->decorations, &spirv->globals, &spirv->code};
    for (size_t i = 0; i < COUNT_OF(sections); i++)
        spirv_append(spirv, &module, sections[i]->items, sections[i]->count);
    return module;
}

word_list lower_module(const struct linker *linker, enum glsl_module which)
{
    struct lowering lowering = {
        .linker = linker,
        .stage = which == GLSL_MODULE_FRAGMENT ? GLSL_FRAGMENT : GLSL_VERTEX,
        .capturing = which == GLSL_MODULE_FEEDBACK,
    };
    const struct glsl_shader *shader = linker->shaders[lowering.stage];
    spirv_read(&lowering.spirv, linker->job, shader->words, shader->word_count);
    survey(&lowering);
    lower_globals(&lowering);
    lower_functions(&lowering);
    uint32_t entry = lower_entry_point(&lowering);
    lowering.known[lowering.main].name = "shader_main";
    keep_annotations(&lowering);
    return assemble(&lowering, entry);
}
