/* The only code that sees glslang. It parses in plain ES mode, reads from the syntax tree what SPIR-V loses,
 * and lets no exception out. */
#include <glslang/Include/InitializeGlobals.h>
#include <glslang/MachineIndependent/Initialize.h>
#include <glslang/MachineIndependent/ParseHelper.h>
#include <glslang/MachineIndependent/ScanContext.h>
#include <glslang/MachineIndependent/preprocessor/PpContext.h>
#include <glslang/SPIRV/GlslangToSpv.h>

#include <GLES3/gl3.h>

#include <GLES2/gl2ext.h>

#include <cstring>
#include <map>
#include <mutex>
#include <string_view>
#include <unordered_map>
#include <unordered_set>

extern "C" {
#include "glsl/bounds.h"
#include "glsl/preprocess.h"
#include "glsl/shader.h"
}

using namespace glslang;

namespace
{

struct Refusal {
    TSourceLoc where;
    std::string why;
};

std::string limit_message(int limit, const char *name)
{
    char message[128];
    snprintf(message, sizeof(message), LIMIT_MESSAGE, name, limit);
    return message;
}

void check_limit(const TSourceLoc &where, uint64_t value, int limit, const char *name)
{
    if (value > static_cast<uint64_t>(limit))
        throw Refusal{where, limit_message(limit, name)};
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

/* ---- Parsing ----
 * TShader would first parse every built-in function that glslang knows, which costs more than most programs'
 * shaders together. So we drive its parser ourselves, and declare a built-in when a shader first names it. */

/* glslang allocates from the pool that was last set in the thread. */
class UsingPool
{
  public:
    explicit UsingPool(TPoolAllocator &pool) : previous(current)
    {
        SetThreadPoolAllocator(current = &pool);
    }
    ~UsingPool()
    {
        SetThreadPoolAllocator(current = previous);
    }

  private:
    static inline thread_local TPoolAllocator *current;
    TPoolAllocator *previous;
};

struct Language {
    int version;
    EShLanguage stage;
};

class Parser : public TParseContext
{
  public:
    Parser(TSymbolTable &symbols, TIntermediate &tree, TInfoSink &log, bool builtins)
        : TParseContext(symbols, tree, builtins, tree.getVersion(), EEsProfile, SpvVersion(), tree.getStage(),
                        log)
    {
    }

    void offer_extension(const char *name)
    {
        extensionBehavior[name] = EBhDisable;
    }

    /* ES 1.00 lets a loop index gl_FragData. */
    void error(const TSourceLoc &where, const char *reason, const char *token, const char *format,
               ...) override
    {
        if (version == 100 && strcmp(token, "variable indexing fragment shader output array") == 0)
            return;
        char detail[MaxTokenLength];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(detail, sizeof(detail), format, arguments);
        va_end(arguments);
        if (strcmp(detail, "memory exhausted") == 0)
            TParseContext::error(where, "", "", LIMIT_MESSAGE, "parser depth", LIMIT_PARSER_DEPTH);
        else
            TParseContext::error(where, reason, token, "%s", detail);
    }

    /* Its declarations go into a new level of the symbol table. */
    bool parse(std::string_view text)
    {
        TShader::ForbidIncluder includer;
        TPpContext preprocessor(*this, "", includer);
        TScanContext scanner(*this);
        setScanContext(&scanner);
        setPpContext(&preprocessor);
        symbolTable.push();
        /* The grammar has no empty unit. As a second string, this does not count as a line. */
        const char *strings[] = {text.data(), "\n int;"};
        size_t lengths[] = {text.size(), strlen(strings[1])};
        TInputScanner input(2, strings, lengths, nullptr, 0, 1);
        return parseShaderStrings(preprocessor, input);
    }
};

struct Tree : TIntermediate {
    explicit Tree(Language kind) : TIntermediate(kind.stage, kind.version, EEsProfile)
    {
        setSource(EShSourceGlsl);
        setEntryPointName("main");
    }
};

void declare_builtins(TSymbolTable &symbols, Language language, std::string_view text)
{
    TInfoSink log;
    Tree tree(language);
    if (!Parser(symbols, tree, log, true).parse(text))
        throw Refusal{{}, std::string("glslang rejects its built-ins: ") + log.info.c_str()};
}

/* A table destroys the symbols in its levels, but for those levels that it has adopted. */
struct Symbols : TSymbolTable {
    TSymbolTableLevel &lowest_level()
    {
        return *table[0];
    }
    /* Starts with an empty level for borrowed symbols, and then the other table's one level. */
    void start_from(Symbols &other)
    {
        push();
        table.push_back(other.table[0]);
        adoptedLevels = 2;
        overwriteUniqueId(other.uniqueId);
    }
};

bool is_word(char c)
{
    return (c >= '0' && c <= '9') || c == '_' || ((c | 0x20) >= 'a' && (c | 0x20) <= 'z');
}

template <typename Visit> void for_each_word(std::string_view text, Visit visit)
{
    for (size_t start = 0, end = 0; start < text.size(); start = ++end) {
        while (end < text.size() && is_word(text[end]))
            end++;
        if (end > start)
            visit(text.substr(start, end - start));
    }
}

/* The built-ins of one version and stage. They last as long as the process, and once made never change. */
class Builtins
{
  public:
    static Builtins &of(Language language)
    {
        static std::mutex mutex;
        static Builtins *all[2][2];
        std::lock_guard<std::mutex> guard(mutex);
        Builtins *&found = all[language.version == 300][language.stage == EShLangFragment];
        return found ? *found : *(found = new Builtins(language));
    }

    /* Fills the two lowest levels, with the functions that the text names and then all variables. */
    void provide(Symbols &symbols, std::string_view text, uint32_t extensions)
    {
        std::lock_guard<std::mutex> guard(mutex);
        std::vector<Function *> named = functions_named_in(text, extensions);
        declare(named);
        symbols.start_from(variables);
        for (const Function *function : named) {
            for (TFunction *overload : function->overloads)
                symbols.lowest_level().insert(overload->getMangledName(), overload);
        }
    }

  private:
    struct Function {
        std::string_view name;
        uint32_t extensions;
        std::vector<std::string_view> prototypes; /* until they are declared */
        std::vector<TFunction *> overloads;
        uint64_t last_search;
    };

    explicit Builtins(Language kind) : language(kind)
    {
#define FUNCTIONS(...) allow(__VA_ARGS__);
#include "glsl/builtins.def"
        UsingPool scope(pool);
        TBuiltIns source;
        source.initialize(language.version, EEsProfile, SpvVersion());
        declarations.append(source.getCommonString()).append(source.getStageString(language.stage));
        declare_builtins(variables, language, index_functions());
        source.identifyBuiltIns(language.version, EEsProfile, SpvVersion(), language.stage, variables);
        variables.readOnly();
    }

    void allow(int first_version, int last_version, uint32_t extensions, std::string_view names)
    {
        if (language.version >= first_version && language.version <= last_version)
            for_each_word(names, [&](std::string_view name) {
                functions[name] = {name, extensions, {}, {}, 0};
            });
    }

    /* Returns the other declarations. */
    std::string index_functions()
    {
        std::string others;
        for (std::string_view rest = declarations; !rest.empty();) {
            std::string_view statement = rest.substr(0, std::min(rest.find(';'), rest.size() - 1) + 1);
            rest.remove_prefix(statement.size());
            size_t end = statement.find('(');
            if (end == std::string_view::npos) {
                others += statement;
                continue;
            }
            end = statement.find_last_not_of(' ', end - 1) + 1;
            size_t start = statement.rfind(' ', end - 1) + 1;
            auto found = functions.find(statement.substr(start, end - start));
            if (found != functions.end())
                found->second.prototypes.push_back(statement);
        }
        return others;
    }

    std::vector<Function *> functions_named_in(std::string_view text, uint32_t extensions)
    {
        std::vector<Function *> named;
        searches++;
        for_each_word(text, [&](std::string_view word) {
            auto found = functions.find(word);
            if (found != functions.end() && !(found->second.extensions & ~extensions) &&
                std::exchange(found->second.last_search, searches) != searches)
                named.push_back(&found->second);
        });
        return named;
    }

    void declare(const std::vector<Function *> &named)
    {
        std::string text;
        for (const Function *function : named) {
            for (std::string_view prototype : function->prototypes)
                text += prototype;
        }
        if (text.empty())
            return;
        TPoolAllocator scratch;
        UsingPool parsing(scratch);
        Symbols parsed;
        declare_builtins(parsed, language, text);
        TBuiltIns().identifyBuiltIns(language.version, EEsProfile, SpvVersion(), language.stage, parsed);
        for (Function *function : named) {
            if (!function->prototypes.empty())
                keep_overloads(*function, parsed.lowest_level());
        }
    }

    void keep_overloads(Function &function, TSymbolTableLevel &level)
    {
        TVector<const TFunction *> found;
        level.findFunctionNameList(TString(function.name.data(), function.name.size()) + '(', found);
        UsingPool scope(pool);
        function.overloads.clear();
        for (const TFunction *overload : found) {
            function.overloads.push_back(overload->clone());
            function.overloads.back()->makeReadOnly();
        }
        function.prototypes.clear();
    }

    Language language;
    std::mutex mutex; /* guards `functions`, `searches` and `pool` */
    TPoolAllocator pool;
    Symbols variables;
    std::string declarations;
    std::unordered_map<std::string_view, Function> functions;
    uint64_t searches = 0;
};

bool parse(Tree &tree, const glsl_options &options, std::string_view text, uint32_t extensions,
           std::string &log)
{
    Language language = {tree.getVersion(), tree.getStage()};
    Symbols symbols;
    Builtins::of(language).provide(symbols, text, extensions);
    if (language.version >= 300)
        symbols.setNoBuiltInRedeclarations();

    TBuiltInResource resources = resources_for(options);
    TBuiltIns limits;
    if (text.find("gl_M") != std::string_view::npos) {
        limits.initialize(resources, language.version, EEsProfile, SpvVersion(), language.stage);
        declare_builtins(symbols, language, limits.getCommonString());
    } else {
        symbols.push();
    }
    limits.identifyBuiltIns(language.version, EEsProfile, SpvVersion(), language.stage, symbols, resources);

    TInfoSink messages;
    Parser parser(symbols, tree, messages, false);
    parser.setLimits(resources);
    FOR_EACH_BIT(extension, options.extensions)
        parser.offer_extension(extension_name(extension));
    bool valid = parser.parse(text);
    log = messages.info.c_str();
    if (valid)
        tree.getTreeRoot()->getAsAggregate()->setOperator(EOpSequence);
    return valid;
}

/* ---- The syntax tree ---- */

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

template <typename Visit> void walk(TIntermNode *root, Visit visit)
{
    Walker<Visit> walker(visit);
    root->traverse(&walker);
}

bool is_operation(TIntermNode *node, TOperator operation)
{
    return node && node->getAsOperator() && node->getAsOperator()->getOp() == operation;
}

/* ---- Checks that glslang lacks ---- */

/* glslang's SPIR-V builder finds constants and types by searching lists, and spells comparisons out. */
class Checker
{
  public:
    void operator()(TIntermNode *node, TIntermNode * /*parent*/)
    {
        const TIntermTyped *typed = node->getAsTyped();
        if (!typed)
            return;
        const TSourceLoc &where = node->getLoc();
        const TType &type = typed->getType();
        check_limit(where, scalars(type), LIMIT_TYPE_SCALARS, "type size");

        if (is_operation(node, EOpFunction) && type.containsOpaque())
            throw Refusal{where, "a function cannot return a sampler"};
        functions += is_operation(node, EOpFunction);
        if (type.isArray())
            array_sizes.insert(type.getOuterArraySize());
        check_limit(where, functions + structs.size() + array_sizes.size(), LIMIT_DEFINITIONS, "definitions");

        if (is_operation(node, EOpEqual) || is_operation(node, EOpNotEqual))
            compared += node->getAsBinaryNode() ? scalars(node->getAsBinaryNode()->getLeft()->getType()) : 0;
        check_limit(where, compared, LIMIT_COMPARED_SCALARS, "comparisons");

        if (node->getAsConstantUnion())
            count_constants(node->getAsConstantUnion()->getConstArray(), type.getVectorSize());
        else if (node->getAsSymbolNode())
            count_constants(node->getAsSymbolNode()->getConstArray(), type.getVectorSize());
        check_limit(where, constant_uses * constants.size(), LIMIT_CONSTANT_SEARCH, "constants");
    }

  private:
    /* Values are told apart by a hash, of each scalar and of each vector. */
    void count_constants(const TConstUnionArray &values, int vector_size)
    {
        size_t vector = 0;
        for (int i = 0; i < values.size(); i++) {
            const TConstUnion &value = values[i];
            size_t hash = value.getType() == EbtBool     ? 0
                          : value.getType() == EbtDouble ? std::hash<double>()(value.getDConst())
                                                         : value.getUConst();
            constants.insert(hash);
            vector = vector * 1000003 + hash;
            if (vector_size < 2 || (i + 1) % vector_size == 0)
                constants.insert(std::exchange(vector, 0));
        }
        constant_uses += values.size();
    }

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
    std::unordered_set<size_t> constants, array_sizes;
    uint64_t functions = 0, compared = 0, constant_uses = 0;
};

/* Takes the functions that main does not reach out of the tree. Returns what a link must report, if anything.
 */
class CallGraph
{
  public:
    std::string prune(TIntermSequence &globals)
    {
        Function initializers;
        for (TIntermNode *global : globals) {
            Function &caller = is_operation(global, EOpFunction) ? function_of(global) : initializers;
            caller.defined = true;
            caller.where = global->getLoc();
            walk(global, [&](TIntermNode *node, TIntermNode * /*parent*/) {
                if (is_operation(node, EOpFunctionCall))
                    caller.calls.push_back(&function_of(node));
            });
        }
        Function &main = functions["main("];
        main.name = "main(";
        initializers.calls.push_back(&main);
        follow(initializers, true, 0);
        auto unreached = [&](TIntermNode *node) {
            return is_operation(node, EOpFunction) && !function_of(node).reached;
        };
        globals.erase(std::remove_if(globals.begin(), globals.end(), unreached), globals.end());
        for (auto &entry : functions)
            follow(entry.second, false, 0);
        return error;
    }

  private:
    struct Function {
        std::string_view name; /* with '(' and the types of its parameters */
        TSourceLoc where = {};
        std::vector<Function *> calls;
        uint64_t height = 0; /* of its calls, once they have been followed */
        bool defined = false, reached = false, running = false;
    };

    Function &function_of(TIntermNode *node)
    {
        std::string_view name = node->getAsAggregate()->getName();
        Function &function = functions[name];
        function.name = name;
        return function;
    }

    void follow(Function &function, bool from_main, uint64_t depth)
    {
        check_limit(function.where, depth + function.height, LIMIT_CALL_DEPTH, "call depth");
        std::string_view name = function.name.substr(0, function.name.find('('));
        if (function.running)
            throw Refusal{function.where, "function '" + std::string(name) + "' is recursive"};
        if (from_main && !function.defined)
            error = "ERROR: function '" + std::string(name) + "' is not defined\n";
        if (function.height)
            return;
        function.running = true;
        uint64_t height = 0;
        for (Function *callee : function.calls) {
            follow(*callee, from_main, depth + 1);
            height = std::max(height, callee->height);
        }
        function.running = false;
        function.reached = from_main;
        function.height = height + 1;
    }

    std::unordered_map<std::string_view, Function> functions;
    std::string error;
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
    void find_variables(TIntermNode *tree)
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

    void find_active(TIntermNode *tree)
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

/* If this throws, the next compile tries again. */
bool initialize()
{
    TScanContext::deleteKeywordMap();
    TScanContext::fillInKeywordMap();
    if (!InitializePoolIndex())
        throw std::bad_alloc();
    return true;
}

bool compile(glsl_shader &shader, const glsl_options &options, const char *text, std::string &log)
{
    [[maybe_unused]] static const bool initialized = initialize();
    TPoolAllocator pool;
    UsingPool scope(pool);
    Tree tree(
        {static_cast<int>(shader.version), shader.stage == GLSL_VERTEX ? EShLangVertex : EShLangFragment});
    if (!parse(tree, options, text, shader.extensions, log))
        return false;

    TIntermAggregate *root = tree.getTreeRoot()->getAsAggregate();
    Reflector reflector(shader);
    walk(root, Checker());
    reflector.find_variables(root);
    std::string link_errors = CallGraph().prune(root->getSequence());
    reflector.find_active(root);
    if (!link_errors.empty()) {
        shader.link_errors = copy_string(shader, link_errors.c_str());
        return true;
    }
    walk(root, LayoutEraser());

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
