/* The only code that sees glslang. It parses in plain ES mode, reads from the syntax tree what SPIR-V loses,
 * and lets no exception out. */
#include <glslang/Include/intermediate.h>
#include <glslang/MachineIndependent/localintermediate.h>
#include <glslang/Public/ShaderLang.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <GLES3/gl3.h>

#include <GLES2/gl2ext.h>

#include <cstring>
#include <map>
#include <set>

extern "C" {
#include "glsl/bounds.h"
#include "glsl/shader.h"
}

using namespace glslang;

namespace
{

struct Refusal {
    TSourceLoc where;
    std::string why;
};

void check_limit(const TSourceLoc &where, uint64_t value, int limit, const char *name)
{
    if (value <= static_cast<uint64_t>(limit))
        return;
    char message[128];
    snprintf(message, sizeof(message), LIMIT_MESSAGE, name, limit);
    throw Refusal{where, message};
}

template <typename T> T *allocate(glsl_shader &shader, size_t count)
{
    void *memory = arena_allocate(&shader.arena, count * sizeof(T));
    if (!memory)
        throw std::bad_alloc();
    return static_cast<T *>(memory);
}

char *copy_string(glsl_shader &shader, const char *text)
{
    size_t size = strlen(text) + 1;
    return static_cast<char *>(memcpy(allocate<char>(shader, size), text, size));
}

TBuiltInResource resources_for(const glsl_options &options)
{
    TBuiltInResource resources = {};
    resources.maxVertexAttribs = static_cast<int>(options.max_attributes);
    resources.maxVertexUniformVectors = static_cast<int>(options.max_uniform_vectors[GLSL_VERTEX]);
    resources.maxFragmentUniformVectors = static_cast<int>(options.max_uniform_vectors[GLSL_FRAGMENT]);
    resources.maxVaryingVectors = static_cast<int>(options.max_varying_vectors);
    resources.maxVertexOutputVectors = resources.maxVaryingVectors + 1;
    resources.maxFragmentInputVectors = resources.maxVaryingVectors;
    resources.maxVertexTextureImageUnits = static_cast<int>(options.max_samplers[GLSL_VERTEX]);
    resources.maxTextureImageUnits = static_cast<int>(options.max_samplers[GLSL_FRAGMENT]);
    resources.maxCombinedTextureImageUnits = static_cast<int>(options.max_combined_samplers);
    resources.maxDrawBuffers = static_cast<int>(options.max_draw_buffers);
    resources.maxDualSourceDrawBuffersEXT = 1; /* glslang sizes an array by it */
    resources.minProgramTexelOffset = options.min_texel_offset;
    resources.maxProgramTexelOffset = options.max_texel_offset;
    resources.limits = {true, true, true, true, true, true, true, true, true};
    return resources;
}

/* Calls `visit` for each node, parents first, and bounds the depth of the tree. */
template <typename Visit> class Walker : public TIntermTraverser
{
  public:
    explicit Walker(Visit function) : TIntermTraverser(true, false, true), visit(function)
    {
    }

  private:
    bool step(TVisit when, TIntermNode *node, bool branches = false)
    {
        if (when == EvPostVisit) {
            branch_depth -= branches;
            return true;
        }
        branch_depth += branches;
        check_limit(node->getLoc(), branch_depth, LIMIT_BRANCH_DEPTH, "branch depth");
        check_limit(node->getLoc(), path.size(), LIMIT_EXPRESSION_DEPTH, "expression depth");
        visit(node, getParentNode());
        return true;
    }
    // clang-format off
    void visitSymbol(TIntermSymbol *node) override { step(EvPreVisit, node); }
    void visitConstantUnion(TIntermConstantUnion *node) override { step(EvPreVisit, node); }
    bool visitUnary(TVisit when, TIntermUnary *node) override { return step(when, node); }
    bool visitBinary(TVisit when, TIntermBinary *node) override { return step(when, node); }
    bool visitAggregate(TVisit when, TIntermAggregate *node) override { return step(when, node); }
    bool visitSelection(TVisit when, TIntermSelection *node) override { return step(when, node, true); }
    bool visitLoop(TVisit when, TIntermLoop *node) override { return step(when, node, true); }
    bool visitSwitch(TVisit when, TIntermSwitch *node) override { return step(when, node, true); }
    // clang-format on

    Visit visit;
    uint64_t branch_depth = 0;
};

template <typename Visit> void walk(const TIntermediate &tree, Visit visit)
{
    Walker<Visit> walker(visit);
    if (tree.getTreeRoot())
        tree.getTreeRoot()->traverse(&walker);
}

bool is_operation(TIntermNode *node, TOperator operation)
{
    return node && node->getAsOperator() && node->getAsOperator()->getOp() == operation;
}

/* ---- Checks that glslang lacks ---- */

class Checker
{
  public:
    void operator()(TIntermNode *node, TIntermNode * /*parent*/)
    {
        const TIntermTyped *typed = node->getAsTyped();
        if (!typed)
            return;
        check_limit(node->getLoc(), scalars(typed->getType()), LIMIT_TYPE_SCALARS, "type size");
        if (is_operation(node, EOpFunction) && typed->getType().containsOpaque())
            throw Refusal{node->getLoc(), "a function cannot return a sampler"};
    }

  private:
    /* The count stops just past the limit, so it cannot overflow. */
    uint64_t scalars(const TType &type)
    {
        uint64_t count = type.isMatrix() ? type.getMatrixCols() * type.getMatrixRows() : type.getVectorSize();
        if (type.isStruct()) {
            uint64_t &known = structs[type.getStruct()];
            if (!known) {
                for (const TTypeLoc &member : *type.getStruct())
                    known += scalars(*member.type);
            }
            count = known;
        }
        count *= type.isArray() ? std::max(type.getOuterArraySize(), 1) : 1;
        return std::min<uint64_t>(count, LIMIT_TYPE_SCALARS + 1);
    }

    std::map<const TTypeList *, uint64_t> structs;
};

/* ---- Reflection ---- */

const struct glsl_basic_type *basic_type_of(const TType &type)
{
    bool is_sampler = type.getBasicType() == EbtSampler;
    TBasicType scalar = is_sampler ? type.getSampler().type : type.getBasicType();
    struct glsl_basic_type shape = {};
    shape.scalar = scalar == EbtFloat  ? GL_FLOAT
                   : scalar == EbtInt  ? GL_INT
                   : scalar == EbtUint ? GL_UNSIGNED_INT
                   : scalar == EbtBool ? GL_BOOL
                                       : GL_NONE;
    shape.columns = type.isMatrix() ? type.getMatrixCols() : 1;
    shape.rows = type.isMatrix() ? type.getMatrixRows() : type.getVectorSize();
    if (is_sampler) {
        const TSampler &sampler = type.getSampler();
        shape.shadow = sampler.isShadow();
        shape.target = sampler.isExternal()     ? GL_TEXTURE_EXTERNAL_OES
                       : sampler.dim == EsdCube ? GL_TEXTURE_CUBE_MAP
                       : sampler.dim == Esd3D   ? GL_TEXTURE_3D
                       : sampler.isArrayed()    ? GL_TEXTURE_2D_ARRAY
                                                : GL_TEXTURE_2D;
    }
    return basic_type_like(shape);
}

bool find_storage(const TType &type, storage &result)
{
    const TQualifier &qualifier = type.getQualifier();
    if (qualifier.storage == EvqUniform)
        result = type.getBasicType() == EbtBlock ? STORAGE_BLOCK : STORAGE_UNIFORM;
    else
        result = qualifier.isPipeInput() ? STORAGE_INPUT : STORAGE_OUTPUT;
    return qualifier.storage == EvqUniform || qualifier.isPipeInput() || qualifier.isPipeOutput();
}

class Reflector
{
  public:
    explicit Reflector(glsl_shader &result) : shader(result)
    {
    }

    /* Before linking, while functions that nothing calls are still in the tree. */
    void find_variables(const TIntermediate &tree)
    {
        for (bool declarations : {true, false}) {
            walk(tree, [&](TIntermNode *node, TIntermNode *parent) {
                const TIntermSymbol *symbol = node->getAsSymbolNode();
                if (!symbol || is_operation(parent, EOpLinkerObjects) != declarations)
                    return;
                if (variable *found = find_or_add(*symbol))
                    found->mentioned |= !declarations;
            });
        }
    }

    void find_active(const TIntermediate &tree)
    {
        walk(tree, [&](TIntermNode *node, TIntermNode *parent) {
            const TIntermSymbol *symbol = node->getAsSymbolNode();
            variable *found =
                symbol && !is_operation(parent, EOpLinkerObjects) ? find_or_add(*symbol) : nullptr;
            if (found) {
                found->active = true;
                found->used_elements |= elements_used_by(parent);
            }
        });
        shader.variables.items = allocate<variable>(shader, variables.size());
        shader.variables.count = static_cast<uint32_t>(variables.size());
        std::copy(variables.begin(), variables.end(), shader.variables.items);
    }

  private:
    static uint32_t elements_used_by(TIntermNode *parent)
    {
        if (!is_operation(parent, EOpIndexDirect))
            return UINT32_MAX;
        const TIntermConstantUnion *index = parent->getAsBinaryNode()->getRight()->getAsConstantUnion();
        return index ? BIT(index->getConstArray()[0].getIConst() & 31) : UINT32_MAX;
    }

    variable *find_or_add(const TIntermSymbol &symbol)
    {
        const TType &type = symbol.getType();
        const TQualifier &qualifier = type.getQualifier();
        variable added = {};
        if (!find_storage(type, added.storage))
            return nullptr;
        auto known = indices.emplace(symbol.getName().c_str(), variables.size());
        if (!known.second)
            return &variables[known.first->second];

        const TString &name = added.storage == STORAGE_BLOCK ? type.getTypeName() : symbol.getName();
        describe(added.field, name, type, false, symbol.getLoc());
        added.interpolation = qualifier.flat       ? INTERPOLATE_FLAT
                              : qualifier.centroid ? INTERPOLATE_CENTROID
                                                   : INTERPOLATE_SMOOTH;
        added.packing = qualifier.layoutPacking == ElpStd140   ? PACKING_STD140
                        : qualifier.layoutPacking == ElpPacked ? PACKING_PACKED
                                                               : PACKING_SHARED;
        added.location = qualifier.hasLocation() ? static_cast<int32_t>(qualifier.layoutLocation) : -1;
        added.invariant = qualifier.invariant;
        added.has_instance_name = !IsAnonymous(symbol.getName());
        variables.push_back(added);
        return &variables.back();
    }

    void describe(field &result, const TString &name, const TType &type, bool row_major,
                  const TSourceLoc &where)
    {
        check_limit(where, ++fields, LIMIT_INTERFACE_FIELDS, "interface size");
        const TQualifier &qualifier = type.getQualifier();
        row_major = qualifier.layoutMatrix == ElmNone ? row_major : qualifier.layoutMatrix == ElmRowMajor;
        result.name = copy_string(shader, name.c_str());
        result.struct_name = copy_string(shader, type.isStruct() ? type.getTypeName().c_str() : "");
        result.array_size = type.isArray() ? std::max(type.getOuterArraySize(), 1) : 0;
        result.row_major = row_major && type.isMatrix();
        result.precision = static_cast<precision>(qualifier.precision);
        if (!type.isStruct()) {
            result.basic = basic_type_of(type);
            if (!result.basic)
                throw Refusal{where, std::string("the type of '") + result.name + "' is not supported"};
            return;
        }
        result.members = allocate<field>(shader, type.getStruct()->size());
        for (const TTypeLoc &member : *type.getStruct())
            describe(result.members[result.member_count++], member.type->getFieldName(), *member.type,
                     row_major, where);
    }

    glsl_shader &shader;
    std::vector<variable> variables;
    std::map<std::string, size_t> indices;
    uint64_t fields = 0;
};

static_assert(+EpqLow == +PRECISION_LOW && +EpqMedium == +PRECISION_MEDIUM && +EpqHigh == +PRECISION_HIGH,
              "precisions are converted by value");

/* We lay blocks out ourselves. Left to it, glslang gives a structure one SPIR-V type for each layout that it
 * appears in, and then mixes them up. This takes the layouts away and makes the copies one type again. */
class LayoutEraser
{
  public:
    void operator()(TIntermNode *node, TIntermNode * /*parent*/)
    {
        if (node->getAsTyped())
            erase(node->getAsTyped()->getWritableType());
    }

  private:
    void erase(TType &type)
    {
        /* Built-in structures are shared between threads, and have no layout: leave them unwritten. */
        TQualifier &qualifier = type.getQualifier();
        if (qualifier.hasPacking() || qualifier.hasMatrix() || qualifier.hasOffset()) {
            qualifier.layoutPacking = ElpNone;
            qualifier.layoutMatrix = ElmNone;
            qualifier.layoutOffset = TQualifier::layoutNotSet;
        }
        if (!type.isStruct())
            return;
        TTypeList *&merged = replacements[type.getStruct()];
        if (!merged) {
            std::string key = std::string(type.getBasicString()) + ' ' + type.getTypeName().c_str();
            for (const TTypeLoc &member : *type.getStruct()) {
                erase(*member.type);
                key += ';' + signature(*member.type);
            }
            merged = by_signature.emplace(key, type.getWritableStruct()).first->second;
        }
        if (merged != type.getStruct())
            type.setStruct(merged);
    }

    static std::string signature(const TType &member)
    {
        std::string text = member.getFieldName().c_str();
        for (uintptr_t part : {member.isStruct() ? reinterpret_cast<uintptr_t>(member.getStruct())
                                                 : reinterpret_cast<uintptr_t>(basic_type_of(member)),
                               static_cast<uintptr_t>(member.isArray() ? member.getOuterArraySize() : 0),
                               static_cast<uintptr_t>(member.getQualifier().precision)})
            text += ' ' + std::to_string(part);
        return text;
    }

    std::map<const TTypeList *, TTypeList *> replacements;
    std::map<std::string, TTypeList *> by_signature;
};

bool compile(glsl_shader &shader, const glsl_options &options, const char *text, std::string &log)
{
    static const bool initialized = InitializeProcess();
    if (!initialized)
        throw std::bad_alloc();

    TShader parsed(shader.stage == GLSL_VERTEX ? EShLangVertex : EShLangFragment);
    TBuiltInResource resources = resources_for(options);
    parsed.setStrings(&text, 1);
    bool valid = parsed.parse(&resources, 100, EEsProfile, false, false, EShMsgDefault);
    log = parsed.getInfoLog();
    if (!valid)
        return false;

    const TIntermediate &tree = *parsed.getIntermediate();
    Reflector reflector(shader);
    walk(tree, Checker());
    reflector.find_variables(tree);

    TProgram program;
    program.addShader(&parsed);
    if (!program.link(EShMsgDefault)) {
        shader.link_errors = copy_string(shader, program.getInfoLog());
        return true;
    }
    reflector.find_active(tree);
    walk(tree, LayoutEraser());

    std::vector<unsigned int> words;
    spv::SpvBuildLogger logger;
    GlslangToSpv(tree, words, &logger);
    if (!logger.getAllMessages().empty())
        throw Refusal{{}, logger.getAllMessages()};
    uint32_t *copy = allocate<uint32_t>(shader, words.size());
    std::copy(words.begin(), words.end(), copy);
    shader.words = copy;
    shader.word_count = static_cast<uint32_t>(words.size());
    return true;
}

} // namespace

/* GlslangToSpv names these for options that we never set. Defining them keeps SPIRV-Tools out of the link. */
// clang-format off
namespace glslang
{
void SpirvToolsDisassemble(std::ostream &, const std::vector<unsigned> &) {}
void SpirvToolsValidate(const TIntermediate &, std::vector<unsigned> &, spv::SpvBuildLogger *, bool) {}
void SpirvToolsStripDebugInfo(const TIntermediate &, std::vector<unsigned> &, spv::SpvBuildLogger *) {}
void SpirvToolsTransform(const TIntermediate &, std::vector<unsigned> &, spv::SpvBuildLogger *, const SpvOptions *) {}
} // namespace glslang
// clang-format on

bool frontend_compile(glsl_shader *shader, const glsl_options *options, const char *text, char **log)
{
    try {
        std::string messages;
        bool compiled = false;
        try {
            compiled = compile(*shader, *options, text, messages);
        } catch (const Refusal &refusal) {
            messages += "ERROR: " + std::to_string(refusal.where.string) + ':' +
                        std::to_string(refusal.where.line) + ": " + refusal.why + '\n';
        }
        *log = copy_string(*shader, messages.c_str());
        return compiled;
    } catch (...) {
        return false;
    }
}
