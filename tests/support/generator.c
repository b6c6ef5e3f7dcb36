/* The generator's statements, functions and whole shaders. Each function here returns lines of text. */
#include "support/generator.h"

#include "support/generator_parts.h"

enum { EXPRESSION_DEPTH = 3, LOOP_ROUNDS = 4 };

static const char *statements(struct generator *g, int count, int depth);

static const char *join(struct generator *g, const char *first, const char *second)
{
    return text(g, "%s%s", first, second);
}

static const char *new_name(struct generator *g, const char *prefix)
{
    return text(g, "%s%d", prefix, g->name_count++);
}

static void add_variable(struct generator *g, const char *name, struct type type, enum access access)
{
    assert_true(g->variable_count < (int)COUNT_OF(g->variables));
    g->variables[g->variable_count++] = (struct variable){name, type, access};
}

/* Full expressions */

static int random_depth(void)
{
    return random_int(1, EXPRESSION_DEPTH);
}

static void end_expression(struct generator *g)
{
    uint64_t globals = VARIABLE_BIT(g->global_count) - 1;
    current_function(g)->globals.read |= g->uses.read & globals;
    current_function(g)->globals.written |= g->uses.written & globals;
    g->uses = (struct uses){0};
    g->may_grow = g->constant = false;
}

static const char *full_expression(struct generator *g, struct type type)
{
    const char *value = random_stored(g, type, random_depth());
    end_expression(g);
    return value;
}

static const char *condition(struct generator *g)
{
    return full_expression(g, vector_of(BOOL, 1));
}

/* Statements for each basic part of a variable */

typedef const char *part_statement(struct generator *g, const char *name, struct type type);

static const char *for_parts(struct generator *g, const char *name, struct type type, part_statement *make)
{
    if (is_basic(type))
        return make(g, name, type);
    const char *lines = "";
    for (int i = 0; i < part_count(g, type); i++)
        lines = join(g, lines, for_parts(g, part_name(g, name, type, i), part_type(g, type, i), make));
    return lines;
}

static const char *set_part(struct generator *g, const char *name, struct type type)
{
    const char *value = random_stored(g, type, 1);
    end_expression(g);
    return text(g, "%s = %s;\n", name, value);
}

static const char *wrap_part(struct generator *g, const char *name, struct type type)
{
    if (type.base == BOOL || type.base == UINT)
        return "";
    const struct expression grown = {name, POSTFIX, {STORED_BITS.whole + 1, 0}};
    return text(g, "%s = %s;\n", name, wrapped(g, type, grown).text);
}

static const char *as_vec4(struct generator *g, const char *value, int rows)
{
    static const char *const padding[] = {"", ", 0, 0, 0", ", 0, 0", ", 0", ""};
    return text(g, "vec4(%s%s)", value, padding[rows]);
}

static const char *hash_part(struct generator *g, const char *name, struct type type)
{
    if (type.columns > 1) {
        struct type columns = vector_of(FLOAT, type.rows);
        columns.length = type.columns;
        return for_parts(g, name, columns, hash_part);
    }
    current_function(g)->size += 2;
    /* The remainder of a prime depends on every bit. */
    const char *value = type.base == UINT ? text(g, "%s %% 127u", name) : name;
    return text(g, "hash(%s);\n", as_vec4(g, value, type.rows));
}

/* Hashes the variables from `first` on, and takes them out of scope. */
static const char *end_scope(struct generator *g, int first)
{
    const char *lines = "";
    for (int i = first; i < g->variable_count; i++)
        lines = join(g, lines, for_parts(g, g->variables[i].name, g->variables[i].type, hash_part));
    g->variable_count = first;
    return lines;
}

/* Simple statements */

static const char *wrap_grown(struct generator *g)
{
    const char *lines = "";
    for (int i = 0; i < g->variable_count; i++) {
        if (g->grown & VARIABLE_BIT(i))
            lines = join(g, lines, for_parts(g, g->variables[i].name, g->variables[i].type, wrap_part));
    }
    g->grown = 0;
    return lines;
}

/* The name of a global that no local has yet, if chance finds one, or else a new name. */
static const char *hiding_name(struct generator *g)
{
    const char *name = g->variables[random_int(0, g->global_count - 1)].name;
    for (int i = g->global_count; i < g->variable_count; i++) {
        if (strcmp(g->variables[i].name, name) == 0)
            return new_name(g, "v");
    }
    return strchr(name, '.') ? new_name(g, "v") : name;
}

static const char *initialized(struct generator *g, const char *name, struct type type, enum access access)
{
    const char *value = full_expression(g, type), *declared = declarator(g, type, name);
    add_variable(g, name, type, access);
    return text(g, "%s%s = %s;\n", access == CONSTANT ? "const " : "", declared, value);
}

static const char *constant_declaration(struct generator *g, int depth)
{
    (void)depth;
    g->constant = true;
    return initialized(g, new_name(g, "c"), random_value_type(g), CONSTANT);
}

static const char *declaration(struct generator *g, int depth)
{
    (void)depth;
    struct type type = random_type(g);
    if (is_value(g, type) && one_in(8))
        return initialized(g, hiding_name(g), type, WRITABLE);
    const char *name = new_name(g, "v");
    if (is_value(g, type) && !one_in(8)) {
        g->may_grow = true;
        const char *line = initialized(g, name, type, WRITABLE);
        return join(g, line, wrap_grown(g));
    }
    const char *declared = declarator(g, type, name), *parts = for_parts(g, name, type, set_part);
    add_variable(g, name, type, WRITABLE);
    return text(g, "%s;\n%s", declared, parts);
}

static const char *effect(struct generator *g, int depth)
{
    (void)depth;
    g->may_grow = true;
    const char *line = random_effect(g, random_depth());
    end_expression(g);
    return text(g, "%s;\n%s", line, wrap_grown(g));
}

static const char *inexact(struct generator *g, int depth)
{
    (void)depth;
    int rows = random_int(1, 4);
    const char *value = random_inexact_operation(g, vector_of(FLOAT, rows), random_int(1, 2));
    end_expression(g);
    return text(g, "blend(%s);\n", as_vec4(g, value, rows));
}

/* Branches and loops */

static const char *return_statement(struct generator *g)
{
    const struct function *function = current_function(g);
    return function->returns_value ? text(g, "return %s;\n", full_expression(g, function->result))
                                   : "return;\n";
}

static const char *jump(struct generator *g)
{
    if (g->may_continue && one_in(2))
        return "continue;\n";
    if (g->may_break && !one_in(4))
        return "break;\n";
    /* Most pixels must be drawn, to show anything. */
    if (!g->in_vertex_stage && one_in(4))
        return "if (pixel.x == pixel.y) discard;\n";
    return return_statement(g);
}

static const char *block(struct generator *g, int depth, bool may_jump)
{
    int first = g->variable_count;
    const char *lines = statements(g, random_int(1, 2), depth - 1);
    const char *last = may_jump && one_in(g->may_break ? 2 : 6) ? jump(g) : "";
    return text(g, "{\n%s%s%s}\n", lines, end_scope(g, first), last);
}

static const char *branch(struct generator *g, int depth)
{
    const char *test = condition(g);
    if (g->may_break && one_in(3))
        return text(g, "if (%s) { %s}\n", test, jump(g));
    const char *lines = text(g, "if (%s) %s", test, block(g, depth, true));
    if (one_in(2))
        return lines;
    return text(g, "%selse %s", lines, one_in(4) ? branch(g, depth - 1) : block(g, depth, true));
}

/* A format takes the counter, a count up to LOOP_ROUNDS, a condition and the body. */
static const struct loop {
    enum base counter;
    const char *format;
} loops[] = {
    {INT, "for (int %1$s = 0; %1$s < %2$s; %1$s++) %3$.0s%4$s"},
    {INT, "for (int %1$s = %2$s; %1$s > 0 && (%3$s); --%1$s) %4$s"},
    {INT, "for (int %1$s = 0; %1$s < %2$s; %1$s += (%3$s) ? 1 : 2) %4$s"},
    {FLOAT, "for (float %1$s = 0.5; %1$s < float(%2$s); %1$s += 1.0, %3$s) %4$s"},
    {INT, "{ int %1$s = 0;\nwhile (%1$s++ < %2$s && (%3$s)) %4$s}\n"},
    {INT, "{ int %1$s = %2$s;\nwhile (bool %1$s_left = --%1$s >= 0) if (%3$s) %4$s}\n"},
    {INT, "{ int %1$s = %2$s;\nfor (;;) { if (%1$s-- == 0 || (%3$s)) break;\n%4$s} }\n"},
    /* Only for fragment shaders. In a vertex shader, llvmpipe and lavapipe 22 mix up the values that a loop
     * carries if its test is at the end. */
    {INT, "{ int %1$s = 0;\ndo %4$swhile (++%1$s < %2$s && (%3$s)); }\n"},
};

static const char *loop(struct generator *g, int depth)
{
    const struct loop *row = &loops[random_int(0, (int)COUNT_OF(loops) - 1 - g->in_vertex_stage)];
    const char *counter = new_name(g, "i");
    const char *count = text(g, "1 + %s", random_index(g, LOOP_ROUNDS, 2));
    end_expression(g);

    const struct generator outside = *g;
    g->repeats *= LOOP_ROUNDS;
    current_function(g)->repeats = MAX(current_function(g)->repeats, g->repeats);
    g->may_break = g->may_continue = true;
    add_variable(g, counter, vector_of(row->counter, 1), READ_ONLY);
    const char *test = condition(g), *body = block(g, depth, one_in(4));
    g->variable_count = outside.variable_count;
    g->repeats = outside.repeats;
    g->may_break = outside.may_break;
    g->may_continue = outside.may_continue;
    return text(g, row->format, counter, count, test, body);
}

static const char *switch_statement(struct generator *g, int depth)
{
    enum { VALUES = 5 };
    if (!g->es3)
        return branch(g, depth);
    bool is_unsigned = one_in(3), could_break = g->may_break;
    const char *value = random_expression(g, vector_of(is_unsigned ? UINT : INT, 1), 2).text;
    end_expression(g);
    const char *lines =
        text(g, is_unsigned ? "switch ((%s) & 3u) {\n" : "switch (((%s) & 3) - 1) {\n", value);

    g->may_break = true;
    int count = random_int(1, 4), start = random_int(0, VALUES - 1), default_at = random_int(0, count);
    for (int i = 0; i < count; i++) {
        /* The step visits each value once, and out of order. */
        int label = (start + 2 * i) % VALUES;
        if (i == default_at)
            lines = join(g, lines, "default:\n");
        else
            lines = text(g, is_unsigned ? "%scase %du:\n" : "%scase %d - 1:\n", lines, label);
        if (i == count - 1 || !one_in(4))
            lines = join(g, lines, block(g, depth, true));
    }
    g->may_break = could_break;
    return join(g, lines, "}\n");
}

static const char *statements(struct generator *g, int count, int depth)
{
    /* A kind is listed as often as it is wanted. Those that hold other statements come last. */
    static const char *(*const kinds[])(struct generator *, int) = {
        declaration, declaration, declaration, effect, effect, effect, effect,           constant_declaration,
        inexact,     branch,      branch,      loop,   loop,   loop,   switch_statement,
    };
    enum { SIMPLE_KINDS = 9 };
    const char *lines = "";
    for (int i = 0; i < count; i++) {
        int kind = random_int(0, (depth > 0 ? (int)COUNT_OF(kinds) : SIMPLE_KINDS) - 1);
        lines = join(g, lines, kinds[kind](g, depth));
    }
    return lines;
}

/* Functions */

static bool same_parameters(const struct function *a, const struct function *b)
{
    return a->parameter_count == b->parameter_count &&
           memcmp(a->parameters, b->parameters, sizeof(a->parameters)) == 0;
}

/* The name of an earlier function if this one can overload it, or else a new name. */
static const char *overloading_name(struct generator *g)
{
    const char *name = g->functions[random_int(0, g->function_count - 1)].name;
    for (int i = 0; i < g->function_count; i++) {
        if (strcmp(g->functions[i].name, name) == 0 && same_parameters(&g->functions[i], current_function(g)))
            return new_name(g, "f");
    }
    return name;
}

/* The type of a global that can be written, so that a caller has something to pass. */
static struct type passable_type(struct generator *g)
{
    const struct variable *global = &g->variables[random_int(0, g->global_count - 1)];
    return global->access == WRITABLE ? global->type : random_basic_type(g);
}

static const char *function_definition(struct generator *g)
{
    static const char *const qualifiers[][2] = {[IN] = {"", "in "},
                                                [CONST_IN] = {"const ", "const in "},
                                                [OUT] = {"out ", "out highp "},
                                                [INOUT] = {"inout ", "inout highp "}};
    struct function *function = current_function(g);
    *function = (struct function){.returns_value = !one_in(4), .repeats = 1};
    function->result = random_value_type(g);
    function->parameter_count = random_int(0, COUNT_OF(function->parameters));

    const char *list = "", *body = "";
    for (int i = 0; i < function->parameter_count; i++) {
        enum direction direction = function->directions[i] = (enum direction)random_int(IN, INOUT);
        struct type type = function->parameters[i] = one_in(2) ? passable_type(g) : random_basic_type(g);
        const char *name = new_name(g, "p");
        bool has_precision = type.base != BOOL && type.base != STRUCTURE;
        const char *qualifier = qualifiers[direction][has_precision && one_in(2)];
        list = text(g, "%s%s%s%s", list, i ? ", " : "", qualifier, declarator(g, type, name));
        if (direction == OUT)
            body = join(g, body, for_parts(g, name, type, set_part));
        add_variable(g, name, type, direction == CONST_IN ? READ_ONLY : WRITABLE);
    }
    function->name = g->function_count && one_in(2) ? overloading_name(g) : new_name(g, "f");

    body = join(g, body, statements(g, random_int(1, 3), 1));
    const char *last = return_statement(g);
    body = join(g, body, end_scope(g, g->global_count));
    const char *head = text(g, "%s %s(%s)", function->returns_value ? type_name(g, function->result) : "void",
                            function->name, list);
    g->function_count++;
    return text(g, "%s%s\n{\n%s%s}\n", one_in(4) ? join(g, head, ";\n") : "", head, body, last);
}

/* Globals */

static const char *structure_definition(struct generator *g)
{
    struct structure *structure = &g->structures[g->structure_count];
    structure->member_count = random_int(1, COUNT_OF(structure->members));
    const char *members = "";
    for (int i = 0; i < structure->member_count; i++) {
        structure->members[i] = random_type(g);
        members = text(g, "%s %s;", members, declarator(g, structure->members[i], text(g, "m%d", i)));
    }
    return text(g, "struct S%d {%s };\n", g->structure_count++, members);
}

static const char *uniform(struct generator *g)
{
    const char *name = new_name(g, "u");
    struct type type = random_type(g);
    add_variable(g, name, type, READ_ONLY);
    return text(g, "uniform %s;\n", declarator(g, type, name));
}

static const char *uniform_block(struct generator *g)
{
    static const char *const block_orders[] = {"", ", row_major", ", column_major"};
    static const char *const member_orders[] = {"", "", "layout(row_major) ", "layout(column_major) "};
    /* As declared, and as used. */
    static const char *const instances[][2] = {{"", ""}, {"b%d", "b%d."}, {"b%d[2]", "b%d[1]."}};
    const char *const *instance = PICK(instances);
    int number = g->name_count++;
    const char *lines = text(g, "layout(std140%s) uniform B%d {\n", PICK(block_orders), number);
    for (int count = random_int(1, 4); count > 0; count--) {
        const char *name = new_name(g, "u"), *order = PICK(member_orders);
        struct type type = one_in(3) ? random_matrix(g) : random_type(g);
        lines = text(g, "%s%s%s;\n", lines, order, declarator(g, type, name));
        add_variable(g, join(g, text(g, instance[1], number), name), type, READ_ONLY);
    }
    return text(g, "%s} %s;\n", lines, text(g, instance[0], number));
}

/* What main must do for the variable is added to `set_up`. */
static const char *global_variable(struct generator *g, const char **set_up)
{
    const char *name = new_name(g, "g");
    struct type type = random_type(g);
    if (is_value(g, type) && one_in(3)) {
        g->constant = true;
        return initialized(g, name, type, WRITABLE);
    }
    *set_up = join(g, *set_up, for_parts(g, name, type, set_part));
    add_variable(g, name, type, WRITABLE);
    return text(g, "%s;\n", declarator(g, type, name));
}

/* Whole shaders */

/* WRAP keeps a value within STORED_BITS. `hashed` holds multiples of 1/256, and the odd factor lets no
 * difference fade. In `blended` the rounding errors of old values do fade. */
static const char prelude[] =
    "precision highp float;\nprecision highp int;\n"
    "#define WRAP(x) (fract(floor((x) * 2.0) * 0.03125 + 0.5) * 16.0 - 8.0)\n"
    "vec2 pixel;\nvec3 hashed;\nfloat blended = 0.0;\n"
    "void hash(vec4 v) { hashed = fract(hashed.yzx * 37.0 + (v.xyz + v.w * vec3(3, 7, 11)) * 0.0078125); }\n"
    "void blend(vec4 v) { blended = blended * 0.75 + dot(v, vec4(0.25, -0.2, 0.15, -0.1)); }\n"
    "vec4 floats;\nivec4 ints;\nbvec4 bools;\n";

/* Each pixel has inputs of its own. */
static const char inputs[] =
    "hashed = vec3(pixel, 0) * 0.00390625;\n"
    "floats = WRAP(pixel.x * vec4(0.5, 0, 1.5, 3.5) + pixel.y * vec4(0, 0.5, 2.5, -1));\n"
    "ints = ivec4(WRAP(floats.wzyx * 2.0 + floor(pixel.xyxy * 0.125)));\n"
    "bools = lessThan(floats, floats.yzwx);\n";

/* The last round spreads small differences past the tolerance of the comparison. */
static const char result[] = "vec4(fract(hashed * 37.0), abs(fract(blended) * 2.0 - 1.0))";

static const char *wrap_overloads(struct generator *g)
{
    const char *lines = "";
    for (int columns = 2; columns <= 4; columns++) {
        for (int rows = 2; rows <= 4; rows++) {
            if (!g->wrapped_matrices[columns][rows])
                continue;
            const char *name = type_name(g, matrix_of(columns, rows));
            lines = text(g, "%s%s wrap(%s m) {", lines, name, name);
            for (int i = 0; i < columns; i++)
                lines = text(g, "%s m[%d] = WRAP(m[%d]);", lines, i, i);
            lines = join(g, lines, " return m; }\n");
        }
    }
    return lines;
}

/* Defines `vec4 shade(vec2 centre)`. */
static const char *random_code(struct generator *g)
{
    const char *lines = "", *set_up = inputs;
    add_variable(g, "floats", vector_of(FLOAT, 4), WRITABLE);
    add_variable(g, "ints", vector_of(INT, 4), WRITABLE);
    add_variable(g, "bools", vector_of(BOOL, 4), WRITABLE);
    if (g->es3) {
        lines = "uvec4 uints;\n";
        set_up = join(g, set_up, "uints = uvec4(ints) * uvec4(1, 3, 0x9e3779b9u, 65599);\n");
        add_variable(g, "uints", vector_of(UINT, 4), WRITABLE);
    }
    for (int count = random_int(1, COUNT_OF(g->structures)); count > 0; count--)
        lines = join(g, lines, structure_definition(g));
    for (int count = random_int(0, 2); count > 0; count--)
        lines = join(g, lines, constant_declaration(g, 0));
    for (int count = random_int(1, 3); count > 0; count--)
        lines = join(g, lines, uniform(g));
    for (int count = g->es3 ? random_int(0, 2) : 0; count > 0; count--)
        lines = join(g, lines, uniform_block(g));
    for (int count = random_int(1, 3); count > 0; count--)
        lines = join(g, lines, global_variable(g, &set_up));
    g->global_count = g->variable_count;

    for (int count = random_int(1, 4); count > 0; count--)
        lines = join(g, lines, function_definition(g));
    *current_function(g) = (struct function){.repeats = 1};
    const char *body = statements(g, random_int(4, 6), 2);
    body = join(g, body, end_scope(g, g->global_count));

    const char *ending = "";
    for (int i = 0; i < g->global_count; i++) {
        if (g->variables[i].access == WRITABLE)
            ending = join(g, ending, for_parts(g, g->variables[i].name, g->variables[i].type, hash_part));
    }
    return text(g,
                "%s%s%svoid run()\n{\n%s}\n"
                "vec4 shade(vec2 centre)\n{\npixel = floor(centre);\n%srun();\n%sreturn %s;\n}\n",
                prelude, wrap_overloads(g), lines, body, set_up, ending, result);
}

struct generated_program generate_program(bool es3, bool in_vertex_stage, int size)
{
    static const struct dialect {
        const char *version, *attribute, *vertex_output, *fragment_input, *color_declaration, *color;
    } dialects[] = {{"", "attribute", "varying", "varying", "", "gl_FragColor"},
                    {"#version 300 es\n", "in", "out", "in", "out highp vec4 color;\n", "color"}};
    const struct dialect *d = &dialects[es3];
    struct generator g = {.es3 = es3, .in_vertex_stage = in_vertex_stage, .repeats = 1};
    const char *code = random_code(&g);
    const char *vertex =
        text(&g,
             "%s%s%s vec4 position;\n%s vec4 passed;\nvoid main() { passed = %s; "
             "gl_Position = vec4(position.xy * 2.0 / %d.0 - 1.0, 0, 1); gl_PointSize = 1.0; }\n",
             d->version, in_vertex_stage ? code : "", d->attribute, d->vertex_output,
             in_vertex_stage ? "shade(position.xy)" : "position", size);
    const char *fragment = text(&g, "%s%s%s highp vec4 passed;\n%svoid main() { %s = %s; }\n", d->version,
                                in_vertex_stage ? "" : code, d->fragment_input, d->color_declaration,
                                d->color, in_vertex_stage ? "passed" : "shade(passed.xy)");
    struct generated_program program = {strdup(vertex), strdup(fragment)};
    free_texts(&g);
    if (!program.vertex_source || !program.fragment_source)
        FAIL("out of memory");
    return program;
}
