/* The state of writing one module.
 *
 * - The shader's inputs and outputs are private variables. The entry point fills them, calls main, and sends
 *   them on in the shapes that Vulkan needs. Only those that hold several vertices, or that invocations
 * share, are reached in Vulkan's own variables, the *ports*.
 * - Uniforms and buffer variables are in blocks whose types have no samplers and hold booleans as integers.
 *   They are loaded and stored one basic value at a time.
 * - A sampler, an image or a counter is an integer, so it can be in arrays, structures and arguments like any
 *   value. Each use switches over the descriptors that can reach it: mostly one. */
#pragma once

#include "glsl/bounds.h"
#include "glsl/spirv/module.h"
#include "glsl/spirv/write.h"
#include "util/assertion.h"

/* Bits for descriptors of one kind, by their numbers: a sampler's counts in the stage, and an image's or a
 * counter buffer's in the program. */
typedef uint32_t opaque_set;
_Static_assert(GLSL_MAX_STAGE_SAMPLERS <= 32 && GLSL_MAX_IMAGES <= 32, "a set holds every number");

/* A counter's integer has its buffer's number above this bit, and its word in the buffer below. */
enum { COUNTER_BUFFER_SHIFT = 24 };

struct variable_state {
    uint32_t id;                /* 0 until it is first used */
    bool is_value;              /* a parameter that needs no variable */
    bool is_private;            /* a parameter that the call has no room for */
    opaque_set opaques;         /* that a parameter may hold */
    const struct slice *slices; /* the first of a varying's */
    uint32_t *ports;            /* for each of those; 0 until it is first used */
};

/* A private variable, and what the entry point stores in it first. */
struct first_value {
    uint32_t variable, value;
};

/* A block that branches may lead to. */
struct target {
    uint32_t label;
    bool reached;
};

struct uniforms_block {
    uint32_t variable;
    SpvStorageClass storage;
};

struct writer {
    struct module module;
    struct job *job;
    const struct linker *linker;
    const struct glsl_shader *shader;
    int which; /* as write_module was given it */
    word_list capabilities;
    uint32_t std450;
    uint32_t spec_ids[GLSL_TARGET_CONSTANT + 1]; /* 0 until they are first used */
    uint32_t emitter;                            /* in a geometry shader, the function behind EmitVertex */
    bool emits;                                  /* the shader calls it */

    uint32_t basic_type_ids[TYPE_COUNT];
    struct names struct_ids, zero_ids; /* by their types */
    struct names constant_ids;         /* of aggregates, by their lists of parts */
    struct names constant_variables;   /* by the ids of their constants */
    struct names block_type_ids;       /* of structures as blocks hold them */
    struct variable_state *variables;  /* by their indices */
    uint32_t *function_ids;            /* likewise; 0 for one that nothing has called */
    LIST_OF(struct first_value) first_values;
    LIST_OF(const struct variable *) large_globals; /* to be zeroed in parts */
    word_list interface;
    uint32_t sample; /* the value of SampleId, in the entry point */

    /* Descriptors are declared when they are first used. */
    struct uniforms_block uniforms_blocks[2]; /* by whether it is pushed */
    uint32_t *uniform_slots;                  /* by the uniforms' indices: their members in those blocks */
    uint32_t binding_ids[GLSL_MAX_BINDINGS];
    uint8_t image_memory[GLSL_MAX_IMAGES]; /* bits of enum memory */
    uint8_t sampler_bindings[GLSL_MAX_STAGE_SAMPLERS], sampler_numbers[GLSL_MAX_SAMPLERS];

    uint32_t label; /* of the open block; 0 after a jump, where no code can be reached */
    struct target *break_target, *continue_target;
    const struct variable *interpolant; /* an input that is to be found in its ports, for now */
};

#define EMIT(writer, op, ...) module_emit(&(writer)->module, &(writer)->module.code, op, WORDS(__VA_ARGS__))
#define SHARED(writer, op, ...) module_shared(&(writer)->module, op, WORDS(__VA_ARGS__))
#define DECORATE(writer, ...) \
    module_emit(&(writer)->module, &(writer)->module.decorations, SpvOpDecorate, WORDS(__VA_ARGS__))
#define DECORATE_MEMBER(writer, ...) \
    module_emit(&(writer)->module, &(writer)->module.decorations, SpvOpMemberDecorate, WORDS(__VA_ARGS__))
/* In full precision. */
#define COMPUTE(writer, instruction, type, ...) \
    compute(writer, instruction, type, PRECISION_HIGH, WORDS(__VA_ARGS__))

/* With a result of type uint. */
#define UNSIGNED(writer, instruction, ...) COMPUTE(writer, instruction, TYPE(UINT), __VA_ARGS__)

/* ---- values.c: types, constants and single instructions ---- */

uint32_t type_id(struct writer *writer, const struct type *type);
uint32_t zero_id(struct writer *writer, const struct type *type);
uint32_t int_id(struct writer *writer, uint32_t value);
uint32_t uint_id(struct writer *writer, uint32_t value);
uint32_t float_id(struct writer *writer, float value);
uint32_t constant_id(struct writer *writer, const struct node *constant);
/* A private variable that holds the constant, for indexing it at run time. */
uint32_t constant_variable(struct writer *writer, const struct node *constant);
/* A bool, an int or a uint. `number` is one of glsl.h's. */
uint32_t spec_constant(struct writer *writer, uint32_t number, const struct type *type, uint32_t preset);
/* Likewise, whether GLSL_TARGET_CONSTANT has the bit. */
uint32_t target_has(struct writer *writer, uint32_t bit);
void need_capability(struct writer *writer, SpvCapability capability);
void relax(struct writer *writer, uint32_t id, enum precision precision);
/* `instruction` is as in a node, and the operands are in SPIR-V's order. */
uint32_t compute(struct writer *writer, uint32_t instruction, const struct type *type,
                 enum precision precision, const uint32_t *operands, size_t count);
/* A vector's first components; a scalar if `count` is 1. */
uint32_t first_components(struct writer *writer, uint32_t vector, const struct type *type, uint32_t count,
                          enum precision precision);
uint32_t has_bit(struct writer *writer, uint32_t value, uint32_t bit);
/* `condition` is one bool, also for a vector. */
uint32_t select_value(struct writer *writer, const struct type *type, uint32_t condition, uint32_t yes,
                      uint32_t no);
/* 1, as a float, an int or a uint. */
uint32_t one_id(struct writer *writer, enum type_kind kind);
/* A name that a decompiler can declare. */
const char *plain_name(const char *name);

/* ---- descriptors.c ---- */

void number_samplers(struct writer *writer);
/* Also fills in its member of `uniform_slots`. */
struct uniforms_block block_of_uniform(struct writer *writer, const struct linked_uniform *uniform);
uint32_t block_variable(struct writer *writer, const struct variable *block, uint32_t element);
const struct glsl_binding *opaque_binding(const struct writer *writer, enum type_kind kind, uint32_t number);
/* Whether it is a texture of several samples in Vulkan too. */
bool has_samples(const struct writer *writer, const struct type *sampler);
/* These two load the descriptor. `bare` leaves a texture's sampler out. */
uint32_t load_sampler(struct writer *writer, uint32_t number, const struct type *sampler, bool bare);
uint32_t load_attachment(struct writer *writer, uint32_t location, enum type_kind kind);
/* Returns the variable. */
uint32_t image_variable(struct writer *writer, uint32_t number, const struct type *image, uint32_t *type);
/* The kind of an image's texels in SPIR-V. */
enum type_kind stored_texel(const struct writer *writer, uint32_t number);
uint32_t counters_variable(struct writer *writer, uint32_t number);
/* An array of words, only read or only written, at that many bindings after the program's. */
uint32_t words_variable(struct writer *writer, uint32_t binding, bool written, const char *name);

/* ---- places.c ---- */

/* The variable, the default block's slot, a block's member, a column, a component, and each array and
 * structure. */
enum { MAX_CHAIN = LIMIT_TYPE_LEVELS + 8 };

/* What an expression selects: part of a variable, or of a value that is already computed. */
struct place {
    const struct type *type; /* before the swizzle */
    enum precision precision;
    uint32_t value; /* if it has no variable */
    SpvStorageClass storage;
    bool in_block;
    uint8_t length, swizzle_length, swizzle[4];
    uint32_t chain[MAX_CHAIN]; /* the variable, then indices */
    uint32_t last_member;      /* of a storage block */
    uint32_t last_stride;      /* of that member's elements, if it is an array */
    uint32_t in_range;         /* 0, or the id of whether an index into an unsized array was right */

    /* Some places lie in one of several SPIR-V variables. Its number is `first`, plus the id `offset` if that
     * is not 0, whose value is at most `reach`. It counts opaque uniforms, the elements of an array of
     * blocks, or the vectors of a varying. */
    uint32_t first, offset, reach;
    opaque_set opaques;            /* that it may hold */
    const struct variable *blocks; /* an array that has such an index */
    const struct variable *varying;
    const struct type *vector; /* the varying's, once the place is a component of one */
};

/* Evaluates the indices, and whatever else has effects. */
void find_place(struct writer *writer, const struct node *node, struct place *place);
struct place variable_place(struct writer *writer, const struct variable *variable);
struct place driver_place(struct writer *writer, enum driver_value which);
struct place temporary_place(struct writer *writer, const struct type *type, enum precision precision);
/* One of the scalars, vectors and matrix columns that the variable comes to. */
struct place vector_place(struct writer *writer, const struct variable *variable, uint32_t vector);
void narrow_place(struct writer *writer, struct place *place, uint32_t part);
void extend_chain(struct place *place, uint32_t id);

/* ---- access.c ---- */

/* Writes code for a place whose variable is known: an opaque one has it in `first`. Returns its result. */
typedef uint32_t access_function(struct writer *writer, const struct place *place, const void *data);
/* Calls it for each variable that the place may lie in, under a switch if there are several. */
uint32_t access_place(struct writer *writer, const struct place *place, const struct type *result,
                      enum precision precision, access_function *access, const void *data);
/* Likewise, but a stray index into an unsized array leaves it out. */
uint32_t change_place(struct writer *writer, const struct place *place, const struct type *result,
                      access_function *access, const void *data);
/* Only for such a function, or for a variable that the shader owns. */
uint32_t pointer_to(struct writer *writer, const struct place *place, const struct type *type);
uint32_t apply_swizzle(struct writer *writer, const struct place *place, uint32_t vector);
uint32_t load(struct writer *writer, const struct place *place);
void store(struct writer *writer, const struct place *place, uint32_t value);
uint32_t load_driver_value(struct writer *writer, enum driver_value which);

/* ---- zeros.c ---- */

bool is_zeroed_in_parts(const struct type *type);
/* It may end the open block and open another. */
void store_zero(struct writer *writer, const struct place *place);

/* ---- Code ---- */

struct operand {
    uint32_t id;
    const struct type *type;
};

/* expressions.c. One of type void gives an id that cannot be used. */
uint32_t write_expression(struct writer *writer, const struct node *node);
/* operations.c. The operands are as GLSL has them: matrices, or scalars that stand for vectors. */
uint32_t write_operation(struct writer *writer, uint32_t instruction, const struct type *type,
                         enum precision precision, const struct operand *operands, uint32_t count);
uint32_t write_equality(struct writer *writer, const struct type *type, uint32_t a, uint32_t b, bool negated);
uint32_t write_construction(struct writer *writer, const struct node *node);
/* lookups.c */
uint32_t write_lookup(struct writer *writer, const struct node *node);

/* swizzles.c. The first ends the open block and opens another. */
uint32_t swizzle_texel(struct writer *writer, const struct node *lookup, uint32_t texel, uint32_t binding);
/* Which stored channel stands for that one, or GLSL_SWIZZLE_ZERO or GLSL_SWIZZLE_ONE. */
uint32_t swizzled_channel(struct writer *writer, uint32_t channel, uint32_t binding);

/* memory.c. The first gives a uint, for the place of a storage block's last member. */
uint32_t unsized_length(struct writer *writer, const struct place *place);
uint32_t write_length(struct writer *writer, const struct node *node);
uint32_t write_atomic(struct writer *writer, const struct node *node);
uint32_t write_image(struct writer *writer, const struct node *node);
void write_command(struct writer *writer, enum command command);

/* choices.c: branches that the shader's text does not have. */
struct guard {
    struct target end;
    uint32_t before; /* the block that it branches in */
};
/* Opens code that runs only if the condition holds. */
struct guard begin_if(struct writer *writer, uint32_t condition);
void end_if(struct writer *writer, struct guard guard);
/* Likewise. Returns `value`, or zero where the code did not run. The type may be void. */
uint32_t end_if_with(struct writer *writer, struct guard guard, const struct type *type, uint32_t value);

struct cases {
    word_list numbers; /* to be filled in first */
    word_list phi;
    struct target merge;
};
/* Switches over the numbers; the first is also the default. Then each case is opened and closed in turn. */
void begin_cases(struct writer *writer, struct cases *cases, uint32_t selector);
void open_case(struct writer *writer, struct cases *cases, uint32_t index);
void close_case(struct writer *writer, struct cases *cases, uint32_t index, uint32_t value);
uint32_t end_cases(struct writer *writer, struct cases *cases, const struct type *type,
                   enum precision precision);

/* statements.c */
struct target new_target(struct writer *writer);
/* Ends the open block, if there is one. */
void jump(struct writer *writer, struct target *target);
/* Opens the block. One that nothing reaches is closed again at once. */
void arrive(struct writer *writer, const struct target *target);
/* Ends the open block with a choice of two. `merge` is NULL where one of them leaves a loop. */
void branch(struct writer *writer, uint32_t condition, struct target *yes, struct target *no,
            const struct target *merge);
void write_statements(struct writer *writer, const struct statement *first);

/* functions.c */
uint32_t function_id(struct writer *writer, const struct function *function);
/* Writes a header like that of `function`. */
void open_function(struct writer *writer, uint32_t id, const struct function *function);
void close_function(struct writer *writer, const struct type *result);
void write_function(struct writer *writer, const struct function *function);
uint32_t write_call(struct writer *writer, const struct node *node);

/* ---- The entry point ---- */

/* entry.c. Returns its id. */
uint32_t write_entry_point(struct writer *writer);
/* A scalar, a vector or a column of an output, which has that `type`. One that is NULL or not active is zero.
 */
uint32_t load_vector(struct writer *writer, const struct variable *variable, uint32_t vector,
                     const struct type *type);

void store_vector(struct writer *writer, const struct variable *variable, uint32_t vector, uint32_t value);
/* Gives the attributes their values, from the four components at each of their locations. */
void store_attributes(struct writer *writer, const uint32_t values[GLSL_MAX_ATTRIBUTES]);

/* ports.c. The first adds a variable to the entry point's interface, with a location or a built-in. */
uint32_t declare_port(struct writer *writer, SpvStorageClass storage, const struct type *type,
                      const char *name, SpvDecoration decoration, uint32_t value);
uint32_t declare_builtin(struct writer *writer, enum builtin_variable builtin, SpvStorageClass storage,
                         const struct type *type);
/* Declares an output, and stores to it. */
void send_builtin(struct writer *writer, enum builtin_variable builtin, const struct type *type,
                  uint32_t value);
/* The shader's own variable, which must be active. */
uint32_t load_builtin(struct writer *writer, enum builtin_variable builtin);
void keep_invariance(struct writer *writer, const struct variable *variable, uint32_t output);
void find_slices(struct writer *writer);
/* Whether the shader's code uses its ports, and no private copy. */
bool is_in_ports(const struct writer *writer, const struct variable *variable);
uint32_t varying_port(struct writer *writer, const struct variable *variable, uint32_t vector);
void receive_builtins(struct writer *writer);
void receive_varyings(struct writer *writer);
void send_varyings(struct writer *writer);
uint32_t write_interpolation(struct writer *writer, const struct node *node);

/* vertex.c: all outputs of a vertex, from any stage before rasterization but tessellation control. */
void send_vertex(struct writer *writer);

/* fragment.c */
void begin_fragment(struct writer *writer);
void send_fragment(struct writer *writer);
/* blend.c. Both colours are vec4. */
uint32_t blend_color(struct writer *writer, uint32_t source, uint32_t destination);

/* feedback.c: the outputs of GLSL_MODULE_FEEDBACK. The first has `output` hold part of the capture. */
void capture_output(struct writer *writer, uint32_t output, const struct linked_capture *capture,
                    uint32_t vector, uint32_t first_row);
void send_feedback_outputs(struct writer *writer);

/* capture.c: all that the entry point of GLSL_MODULE_CAPTURE does. */
void capture_vertex(struct writer *writer, const struct function *main);
/* The bits of one of the variable's vectors, as uints. */
uint32_t load_captured_words(struct writer *writer, const struct linked_capture *capture, uint32_t vector);

/* pull.c, for the above. The first two take a variable of words; `at` is an id and `offset` is in bytes. */
uint32_t word_pointer(struct writer *writer, uint32_t words, uint32_t at);
uint32_t load_field(struct writer *writer, uint32_t table, size_t offset);
/* `vertex` counts from the dispatch's first, and `instance` from the draw's. */
void pull_attributes(struct writer *writer, uint32_t table, uint32_t vertex, uint32_t instance);

/* window.c. The first two lead from GL's axes to the target's and back. `axis` is SpvOpDPdx or SpvOpDPdy. */
uint32_t turn_position(struct writer *writer, uint32_t position);
uint32_t turn_upright(struct writer *writer, enum builtin_variable builtin, const struct type *type,
                      uint32_t value);
uint32_t write_derivative(struct writer *writer, SpvOp axis, const struct type *type,
                          enum precision precision, uint32_t value);
/* A step of a vec2, from GL's axes to the target's. */
uint32_t turn_offset(struct writer *writer, uint32_t offset);
/* For the vec4 at output 0. */
uint32_t keep_opaque(struct writer *writer, uint32_t color);

/* lines.c: the two halves of line trimming, for a program with a line grid. */
void send_line_position(struct writer *writer, uint32_t position);
void trim_line(struct writer *writer);
