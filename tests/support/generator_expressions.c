/* The generator's expressions: literals, variables and their parts, constructors, calls and side effects. */
#include "support/generator_parts.h"

/* What a form gives when nothing in scope suits it. */
static const struct expression none;

const char *operand(struct generator *g, struct expression value, enum level loosest)
{
    return value.level > loosest ? text(g, "(%s)", value.text) : value.text;
}

static const char *add_argument(struct generator *g, const char *list, const char *argument)
{
    return *list ? text(g, "%s, %s", list, argument) : argument;
}

static struct bits wider(struct bits a, struct bits b)
{
    return (struct bits){MAX(a.whole, b.whole), MAX(a.fraction, b.fraction)};
}

static struct expression stored(const char *name)
{
    return (struct expression){name, POSTFIX, STORED_BITS};
}

/* Literals */

static const char *scalar_literal(struct generator *g, enum base base)
{
    static const char *const formats[][4] = {[FLOAT] = {"%.1f", "%.2f", "%.2e", "%#.2g"},
                                             [INT] = {"%d", "%d", "0x%x", "0%o"},
                                             [UINT] = {"%uu", "%uU", "0x%Xu", "0%ou"}};
    if (base == BOOL)
        return one_in(2) ? "true" : "false";
    const char *format = PICK(formats[base]);
    if (base == UINT)
        return text(g, format, one_in(3) ? random_u32() : random_u32() % 16);
    const char *sign = one_in(3) ? "-" : "";
    int halves = random_int(0, 16);
    return text(g, "%s%s", sign, base == FLOAT ? text(g, format, halves / 2.0) : text(g, format, halves / 2));
}

static struct expression literal(struct generator *g, struct type type)
{
    if (same_type(type, vector_of(type.base, 1))) {
        const char *number = scalar_literal(g, type.base);
        return (struct expression){number, *number == '-' ? PREFIX : POSTFIX, STORED_BITS};
    }
    const char *list = "";
    for (int i = 0; i < part_count(g, type); i++)
        list = add_argument(g, list, literal(g, part_type(g, type, i)).text);
    return stored(text(g, "%s(%s)", type_name(g, type), list));
}

struct expression wrapped(struct generator *g, struct type type, struct expression value)
{
    if (value.bits.whole <= STORED_BITS.whole && value.bits.fraction <= STORED_BITS.fraction)
        return value;
    const char *argument = operand(g, value, ASSIGNMENT);
    if (type.base == INT)
        return stored(text(g, "%s(WRAP(%s(%s)))", type_name(g, type),
                           type_name(g, vector_of(FLOAT, type.rows)), argument));
    if (type.columns == 1)
        return stored(text(g, "WRAP(%s)", argument));
    /* A matrix is wrapped by a function, and a call is not constant. */
    if (g->constant)
        return literal(g, type);
    g->wrapped_matrices[type.columns][type.rows] = true;
    return stored(text(g, "wrap(%s)", argument));
}

const char *random_stored(struct generator *g, struct type type, int depth)
{
    return operand(g, wrapped(g, type, random_expression(g, type, depth)), ASSIGNMENT);
}

/* Variables and their parts */

const char *random_index(struct generator *g, int count, int depth)
{
    /* Mesa 22 loses accesses through a computed index into an array of one element. */
    if (depth <= 0 || count == 1 || one_in(2))
        return text(g, "%d", random_int(0, count - 1));
    if (g->es3 && one_in(2)) {
        const char *value = operand(g, random_expression(g, vector_of(UINT, 1), depth - 1), PRODUCT);
        return text(g, "int(%s %% %du)", value, count);
    }
    /* The quarter keeps the quotient away from whole numbers, where its rounding would matter. */
    return text(g, "int(mod(float(%s) + 0.25, %d.0))", random_stored(g, vector_of(INT, 1), depth - 1), count);
}

/* A swizzle that is written cannot repeat a component, so it cannot be longer than its vector. */
static bool contains(const struct generator *g, struct type whole, struct type part, bool writing)
{
    if (same_type(whole, part))
        return true;
    if (is_basic(whole) && whole.columns == 1)
        return whole.rows > 1 && same_type(part, vector_of(whole.base, part.rows)) &&
               (!writing || part.rows < whole.rows);
    for (int i = 0; i < part_count(g, whole); i++) {
        if (contains(g, part_type(g, whole, i), part, writing))
            return true;
    }
    return false;
}

static const char *swizzle(struct generator *g, const char *vector, int from, int to, bool writing)
{
    static const char *const sets[] = {"xyzw", "rgba", "stpq"};
    const char *set = PICK(sets);
    char letters[5] = "";
    for (int count = 0; count < to;) {
        char letter = set[random_int(0, from - 1)];
        if (!writing || !strchr(letters, letter))
            letters[count++] = letter;
    }
    return text(g, "%s.%s", vector, letters);
}

static bool ends_in_swizzle(const char *name)
{
    const char *dot = strrchr(name, '.');
    return dot && !dot[1 + strspn(dot + 1, "xyzwrgbastpq")];
}

static const char *select_part(struct generator *g, const char *name, struct type whole, struct type part,
                               bool writing, int depth)
{
    bool is_vector = is_basic(whole) && whole.columns == 1 && whole.rows > 1;
    if (same_type(whole, part) && (!is_vector || !one_in(4)))
        return name;
    /* Mesa 22 reads the wrong component if it indexes a swizzle of a uniform block's member. */
    if (is_vector && (part.rows > 1 || one_in(2) || (!writing && ends_in_swizzle(name)))) {
        int rows = one_in(4) ? random_int(part.rows, writing ? whole.rows : 4) : part.rows;
        name = swizzle(g, name, whole.rows, rows, writing);
        return select_part(g, name, vector_of(whole.base, rows), part, writing, depth);
    }
    int index = 0;
    if (whole.base == STRUCTURE && !whole.length) {
        do
            index = random_int(0, part_count(g, whole) - 1);
        while (!contains(g, part_type(g, whole, index), part, writing));
        name = part_name(g, name, whole, index);
    } else {
        name = text(g, "%s[%s]", name, random_index(g, part_count(g, whole), depth));
    }
    return select_part(g, name, part_type(g, whole, index), part, writing, depth);
}

static bool is_hidden(const struct generator *g, int index)
{
    for (int i = index + 1; i < g->variable_count; i++) {
        if (strcmp(g->variables[i].name, g->variables[index].name) == 0)
            return true;
    }
    return false;
}

/* The index of a variable that has a part of this type and may be used so, or -1. */
static int pick_variable(struct generator *g, struct type type, bool writing)
{
    uint64_t barred = g->grown | g->uses.written | (writing ? g->uses.read : 0);
    int picked = -1, candidates = 0;
    for (int i = 0; i < g->variable_count; i++) {
        const struct variable *variable = &g->variables[i];
        if (!(barred & VARIABLE_BIT(i)) && (!writing || variable->access == WRITABLE) &&
            (!g->constant || variable->access == CONSTANT) && contains(g, variable->type, type, writing) &&
            !is_hidden(g, i) && one_in(++candidates))
            picked = i;
    }
    return picked;
}

/* The variable counts as read, so that its indices and the value to be stored may read it but not write it.
 */
static const char *use_variable(struct generator *g, int index, struct type type, bool writing, int depth)
{
    g->uses.read |= VARIABLE_BIT(index);
    return select_part(g, g->variables[index].name, g->variables[index].type, type, writing, depth);
}

static struct expression variable(struct generator *g, struct type type, int depth)
{
    int index = pick_variable(g, type, false);
    return index < 0 ? none : stored(use_variable(g, index, type, false, depth));
}

static struct expression part_of_a_value(struct generator *g, struct type type, int depth)
{
    for (int tries = 0; tries < 8; tries++) {
        struct type whole = random_value_type(g);
        if (same_type(whole, type) || !contains(g, whole, type, false))
            continue;
        struct expression value = random_expression(g, whole, depth - 1);
        const char *part = select_part(g, operand(g, value, POSTFIX), whole, type, false, depth - 1);
        return (struct expression){part, POSTFIX, value.bits};
    }
    return none;
}

static struct expression array_length(struct generator *g, struct type type, int depth)
{
    (void)depth;
    if (!g->es3 || !g->variable_count || !same_type(type, vector_of(INT, 1)))
        return none;
    int index = random_int(0, g->variable_count - 1);
    if (!g->variables[index].type.length || is_hidden(g, index))
        return none;
    return stored(text(g, "%s.length()", g->variables[index].name));
}

/* Constructors */

/* A value whose conversion to the base is defined, and keeps within its bits. */
static struct expression convertible(struct generator *g, struct type type, enum base base, int depth)
{
    if (type.base == FLOAT && base == UINT)
        type = type.columns > 1 ? vector_of(FLOAT, 4) : type;
    struct expression value = random_expression(g, type, depth);
    if (type.base == FLOAT && base == UINT)
        return stored(text(g, "abs(%s)", operand(g, value, ASSIGNMENT)));
    if (type.base == UINT && (base == FLOAT || base == INT))
        return (struct expression){text(g, "%s %% 9u", operand(g, value, PRODUCT)), PRODUCT, STORED_BITS};
    return type.base == FLOAT && base == INT ? wrapped(g, type, value) : value;
}

static struct expression basic_constructor(struct generator *g, struct type type, int depth)
{
    bool is_matrix = type.columns > 1;
    const char *list = "";
    struct bits bits = {0};
    /* One scalar fills a vector or a diagonal, and one matrix is cut or padded. Mesa 22 folds both wrongly
     * if a matrix has more columns than rows. */
    if (type.columns <= type.rows && one_in(4)) {
        struct type only = is_matrix && one_in(2) ? random_matrix(g) : vector_of(random_base(g), 1);
        only.columns = MIN(only.columns, only.rows);
        struct expression value = convertible(g, only, type.base, depth - 1);
        list = operand(g, value, ASSIGNMENT);
        bits = value.bits;
    } else {
        /* The last argument may have components to spare. */
        for (int left = type.columns * type.rows; left > 0;) {
            struct type part = random_basic_type(g);
            /* A matrix cannot be one of a matrix's arguments. Nor does Mesa 22 always take it as constant. */
            if (part.columns > 1 && (is_matrix || g->constant))
                continue;
            struct expression value = convertible(g, part, type.base, is_matrix ? depth - 2 : depth - 1);
            list = add_argument(g, list, operand(g, value, ASSIGNMENT));
            bits = wider(bits, value.bits);
            left -= part.columns * part.rows;
        }
    }
    return (struct expression){text(g, "%s(%s)", type_name(g, type), list), POSTFIX, bits};
}

static struct expression constructor(struct generator *g, struct type type, int depth)
{
    if (is_basic(type))
        return basic_constructor(g, type, depth);
    const char *list = "";
    for (int i = 0; i < part_count(g, type); i++)
        list = add_argument(g, list, random_stored(g, part_type(g, type, i), depth - 1));
    if (type.length && one_in(2))
        return stored(text(g, "%s[](%s)", type_name(g, part_type(g, type, 0)), list));
    return stored(text(g, "%s(%s)", type_name(g, type), list));
}

/* Operators that put their operands in order, so that a later one may use what an earlier one writes */

/* Forgets the uses since `before`, and adds them to `all`. */
static void sequence_point(struct generator *g, struct uses before, struct uses *all)
{
    all->read |= g->uses.read;
    all->written |= g->uses.written;
    g->uses = before;
}

static void end_sequence(struct generator *g, struct uses all)
{
    g->uses.read |= all.read;
    g->uses.written |= all.written;
}

static struct expression short_circuit(struct generator *g, struct type type, int depth)
{
    if (!same_type(type, vector_of(BOOL, 1)))
        return none;
    enum level level = one_in(2) ? AND : OR;
    struct uses before = g->uses, all = {0};
    const char *left = operand(g, random_expression(g, type, depth - 1), level);
    sequence_point(g, before, &all);
    const char *right = operand(g, random_expression(g, type, depth - 1), level - 1);
    end_sequence(g, all);
    return (struct expression){text(g, "%s %s %s", left, level == AND ? "&&" : "||", right), level, {0}};
}

static struct expression choice(struct generator *g, struct type type, int depth)
{
    struct uses before = g->uses, all = {0};
    const char *condition = operand(g, random_expression(g, vector_of(BOOL, 1), depth - 1), OR);
    sequence_point(g, before, &all);
    struct expression yes = random_expression(g, type, depth - 1);
    sequence_point(g, before, &all);
    struct expression no = random_expression(g, type, depth - 1);
    end_sequence(g, all);
    /* The grammar allows a bare comma in the middle, but there it would split the argument of a macro. */
    return (struct expression){text(g, "%s ? %s : %s", condition, yes.text, operand(g, no, ASSIGNMENT)),
                               yes.level == SEQUENCE ? SEQUENCE : CHOICE, wider(yes.bits, no.bits)};
}

static struct expression comma(struct generator *g, struct type type, int depth)
{
    if (g->constant)
        return none;
    struct uses before = g->uses, all = {0};
    const char *left = random_effect(g, depth - 1);
    sequence_point(g, before, &all);
    struct expression right = random_expression(g, type, depth - 1);
    end_sequence(g, all);
    return (struct expression){text(g, "%s, %s", left, operand(g, right, ASSIGNMENT)), SEQUENCE, right.bits};
}

/* Side effects */

static struct expression assignment(struct generator *g, struct type type, int depth)
{
    int index = pick_variable(g, type, true);
    if (index < 0 || g->constant)
        return none;
    const char *target = use_variable(g, index, type, true, depth - 1);
    const char *value = random_stored(g, type, depth - 1);
    g->uses.written |= VARIABLE_BIT(index);
    return (struct expression){text(g, "%s = %s", target, value), ASSIGNMENT, STORED_BITS};
}

/* A format takes the target, and then a value that keeps to STORED_BITS. */
static const struct update {
    const char *format;
    enum level level;
    unsigned bases;
    bool es3;
} updates[] = {
#define NUMBERS (BIT(FLOAT) | BIT(INT) | BIT(UINT))
#define INTEGERS (BIT(INT) | BIT(UINT))
    {"%s++", POSTFIX, NUMBERS, false},
    {"%s--", POSTFIX, NUMBERS, false},
    {"++%s", PREFIX, NUMBERS, false},
    {"--%s", PREFIX, NUMBERS, false},
    {"%s += %s", ASSIGNMENT, NUMBERS, false},
    {"%s -= %s", ASSIGNMENT, NUMBERS, false},
    {"%s *= %s", ASSIGNMENT, NUMBERS, false},
    {"%s /= 2.0", ASSIGNMENT, BIT(FLOAT), false},
    {"%s /= 2 * (%s) + 1", ASSIGNMENT, BIT(INT), false},
    {"%s /= (%s) | 1u", ASSIGNMENT, BIT(UINT), true},
    {"%s %%= (%s) | 1u", ASSIGNMENT, BIT(UINT), true},
    {"%s &= %s", ASSIGNMENT, INTEGERS, true},
    {"%s |= %s", ASSIGNMENT, INTEGERS, true},
    {"%s ^= %s", ASSIGNMENT, INTEGERS, true},
    {"%s <<= (%s) & 3", ASSIGNMENT, BIT(INT), true},
    {"%s >>= (%s) & 3", ASSIGNMENT, BIT(INT), true},
    {"%s <<= (%s) & 31u", ASSIGNMENT, BIT(UINT), true},
    {"%s >>= (%s) & 31u", ASSIGNMENT, BIT(UINT), true},
};

static struct expression update(struct generator *g, struct type type, int depth)
{
    if (!is_basic(type) || type.base == BOOL || g->constant || (type.base != UINT && !g->may_grow))
        return none;
    int index = pick_variable(g, type, true);
    if (index < 0)
        return none;
    const struct update *row;
    do
        row = &PICK(updates);
    while (!(row->bases & BIT(type.base)) || (row->es3 && !g->es3));

    struct type other = one_in(3) ? vector_of(type.base, 1) : type;
    if (strchr(row->format, '*') && type.base == FLOAT && type.rows > 1 && (type.columns > 1 || one_in(2)))
        other = matrix_of(part_count(g, type), part_count(g, type));
    const char *target = use_variable(g, index, type, true, depth - 1);
    const char *value = row->level == ASSIGNMENT ? random_stored(g, other, depth - 1) : "";
    g->uses.written |= VARIABLE_BIT(index);
    if (type.base != UINT)
        g->grown |= VARIABLE_BIT(index);
    /* The largest result is that of a product of 4 x 4 matrices. */
    return (struct expression){text(g, row->format, target, value), row->level, {8, 2}};
}

static bool may_call(struct generator *g, const struct function *callee)
{
    /* llvmpipe ends a shader's loops after 65,535 rounds in all. */
    enum { MOST_REPEATS = 64, LARGEST_SIZE = 600 };
    uint64_t used = callee->globals.read | callee->globals.written;
    return !g->constant && !(used & (g->uses.written | g->grown)) &&
           !(callee->globals.written & g->uses.read) && g->repeats * callee->repeats <= MOST_REPEATS &&
           current_function(g)->size + callee->size <= LARGEST_SIZE;
}

static struct expression call_function(struct generator *g, const struct function *callee, int depth)
{
    if (!may_call(g, callee))
        return none;
    /* The arguments may read what the function writes, since they come first. */
    g->uses.read |= callee->globals.read | callee->globals.written;
    const char *list = "";
    for (int i = 0; i < callee->parameter_count; i++) {
        struct type type = callee->parameters[i];
        bool writing = callee->directions[i] >= OUT;
        if (!writing && is_value(g, type)) {
            list = add_argument(g, list, random_stored(g, type, depth - 1));
            continue;
        }
        int index = pick_variable(g, type, writing);
        if (index < 0)
            return none;
        list = add_argument(g, list, use_variable(g, index, type, writing, depth - 1));
        if (writing)
            g->uses.written |= VARIABLE_BIT(index);
    }
    g->uses.written |= callee->globals.written;
    struct function *caller = current_function(g);
    caller->size += callee->size;
    caller->repeats = MAX(caller->repeats, g->repeats * callee->repeats);
    return stored(text(g, "%s(%s)", callee->name, list));
}

static struct expression call(struct generator *g, struct type type, int depth)
{
    for (int i = g->function_count - 1; i >= 0; i--) {
        const struct function *callee = &g->functions[i];
        if (!callee->returns_value || !contains(g, callee->result, type, false))
            continue;
        struct expression value = call_function(g, callee, depth);
        if (value.text)
            return stored(select_part(g, value.text, callee->result, type, false, depth - 1));
    }
    return none;
}

static struct expression split_float(struct generator *g, struct type type, int depth)
{
    if (!g->es3 || g->constant || !same_type(type, vector_of(FLOAT, type.rows)))
        return none;
    const char *value = random_stored(g, type, depth - 1);
    int index = pick_variable(g, type, true);
    if (index < 0)
        return none;
    const char *target = use_variable(g, index, type, true, depth - 1);
    g->uses.written |= VARIABLE_BIT(index);
    return stored(text(g, "modf(%s, %s)", value, target));
}

const char *random_effect(struct generator *g, int depth)
{
    for (int tries = 0; tries < 16; tries++) {
        struct expression effect;
        if (g->function_count && one_in(3))
            effect = call_function(g, &g->functions[random_int(0, g->function_count - 1)], depth);
        else if (one_in(2))
            effect = update(g, random_basic_type(g), depth);
        else
            effect = assignment(g, random_value_type(g), depth);
        if (effect.text)
            return effect.text;
    }
    return "true";
}

/* Any expression */

static struct expression operation(struct generator *g, struct type type, int depth)
{
    return is_basic(type) ? random_operation(g, type, depth) : none;
}

static const struct form {
    struct expression (*make)(struct generator *g, struct type type, int depth);
    int weight;
} forms[] = {
    {operation, 20}, {variable, 6},   {constructor, 5},     {short_circuit, 8}, {call, 5},   {choice, 2},
    {comma, 1},      {assignment, 2}, {part_of_a_value, 3}, {array_length, 2},  {update, 3}, {split_float, 1},
};

static struct expression random_form(struct generator *g, struct type type, int depth)
{
    if (depth <= 0) {
        struct expression value = one_in(6) ? none : variable(g, type, depth);
        return value.text ? value : literal(g, type);
    }
    for (;;) {
        const struct form *form = &PICK(forms);
        if (random_int(1, forms[0].weight) > form->weight)
            continue;
        struct expression value = form->make(g, type, depth);
        if (value.text)
            return value;
    }
}

struct expression random_expression(struct generator *g, struct type type, int depth)
{
    current_function(g)->size++;
    struct expression value = random_form(g, type, depth);
    if (type.base == BOOL || type.base == UINT)
        value.bits = (struct bits){0};
    if (type.base == INT)
        value.bits.fraction = 0;
    return value;
}
