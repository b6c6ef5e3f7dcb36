/* The generator's types, and how they are spelled. */
#include "support/generator_parts.h"

#include <stdio.h>

struct text {
    struct text *next;
    char characters[];
};

const char *text(struct generator *g, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);
    struct text *made = malloc(sizeof(*made) + size);
    if (!made)
        FAIL("out of memory");
    va_start(arguments, format);
    vsnprintf(made->characters, size, format, arguments);
    va_end(arguments);
    made->next = g->texts;
    g->texts = made;
    return made->characters;
}

void free_texts(struct generator *g)
{
    while (g->texts) {
        struct text *next = g->texts->next;
        free(g->texts);
        g->texts = next;
    }
}

struct type vector_of(enum base base, int rows)
{
    return (struct type){.base = base, .columns = 1, .rows = rows};
}

struct type matrix_of(int columns, int rows)
{
    return (struct type){.base = FLOAT, .columns = columns, .rows = rows};
}

bool same_type(struct type a, struct type b)
{
    return memcmp(&a, &b, sizeof(a)) == 0;
}

bool is_basic(struct type type)
{
    return type.base != STRUCTURE && !type.length;
}

bool is_value(const struct generator *g, struct type type)
{
    if (g->es3 || is_basic(type))
        return true;
    bool value = !type.length;
    for (int i = 0; value && i < part_count(g, type); i++)
        value = is_value(g, part_type(g, type, i));
    return value;
}

int part_count(const struct generator *g, struct type type)
{
    if (type.length)
        return type.length;
    if (type.base == STRUCTURE)
        return g->structures[type.structure].member_count;
    return type.columns > 1 ? type.columns : type.rows;
}

struct type part_type(const struct generator *g, struct type type, int index)
{
    if (type.length) {
        type.length = 0;
        return type;
    }
    if (type.base == STRUCTURE)
        return g->structures[type.structure].members[index];
    return vector_of(type.base, type.columns > 1 ? type.rows : 1);
}

const char *part_name(struct generator *g, const char *name, struct type type, int index)
{
    return text(g, type.base == STRUCTURE && !type.length ? "%s.m%d" : "%s[%d]", name, index);
}

enum base random_base(const struct generator *g)
{
    return one_in(4) ? FLOAT : (enum base)random_int(FLOAT, g->es3 ? UINT : BOOL);
}

struct type random_matrix(const struct generator *g)
{
    int columns = random_int(2, 4);
    return matrix_of(columns, g->es3 ? random_int(2, 4) : columns);
}

struct type random_basic_type(const struct generator *g)
{
    if (one_in(6))
        return random_matrix(g);
    enum base base = random_base(g);
    return vector_of(base, one_in(4) ? 1 : random_int(1, 4));
}

static int scalar_count(const struct generator *g, struct type type)
{
    if (is_basic(type))
        return type.columns * type.rows;
    int count = 0;
    for (int i = 0; i < part_count(g, type); i++)
        count += scalar_count(g, part_type(g, type, i));
    return count;
}

struct type random_type(const struct generator *g)
{
    /* Large arrays find nothing more, and take drivers long to compile. */
    enum { MOST_SCALARS = 24 };
    struct type type = random_basic_type(g);
    if (g->structure_count && one_in(5))
        type = (struct type){.base = STRUCTURE, .structure = random_int(0, g->structure_count - 1)};
    if (one_in(5)) {
        type.length = random_int(1, 4);
        while (type.length && scalar_count(g, type) > MOST_SCALARS)
            type.length--;
    }
    return type;
}

struct type random_value_type(const struct generator *g)
{
    struct type type = random_type(g);
    return is_value(g, type) ? type : random_basic_type(g);
}

const char *type_name(struct generator *g, struct type type)
{
    static const char *const names[][2] = {[FLOAT] = {"float", "vec"},
                                           [INT] = {"int", "ivec"},
                                           [BOOL] = {"bool", "bvec"},
                                           [UINT] = {"uint", "uvec"}};
    if (type.length)
        return text(g, "%s[%d]", type_name(g, part_type(g, type, 0)), type.length);
    if (type.base == STRUCTURE)
        return text(g, "S%d", type.structure);
    if (type.columns > 1)
        return type.columns == type.rows ? text(g, "mat%d", type.rows)
                                         : text(g, "mat%dx%d", type.columns, type.rows);
    return type.rows > 1 ? text(g, "%s%d", names[type.base][1], type.rows) : names[type.base][0];
}

const char *declarator(struct generator *g, struct type type, const char *name)
{
    if (!type.length || (g->es3 && one_in(2)))
        return text(g, "%s %s", type_name(g, type), name);
    return text(g, "%s %s[%d]", type_name(g, part_type(g, type, 0)), name, type.length);
}
