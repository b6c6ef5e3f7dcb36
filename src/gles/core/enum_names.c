/* The names of enums, for reasons. */
#include "gles/core/error.h"

#include <stdio.h>
#include <string.h>

/* One string and one list, in the same order, need no relocations. Desktop GL's enums are there too, because
 * a program that is being ported passes them. */
static const uint16_t values[] = {
#define ENUM(value, name) value,
#include "gles/enum_names.def"
#undef ENUM
};

static const char names[] =
#define ENUM(value, name) name "\0"
#include "gles/enum_names.def"
#undef ENUM
    ;

struct gles_spelling gles_spell_enum(GLenum value)
{
    struct gles_spelling spelling;
    const char *name = names;
    size_t i = 0;
    for (; i < COUNT_OF(values) && values[i] != value; i++)
        name += strlen(name) + 1;
    if (i < COUNT_OF(values))
        snprintf(spelling.text, sizeof(spelling.text), "GL_%s", name);
    else
        snprintf(spelling.text, sizeof(spelling.text), value < 256 ? "%u" : "0x%04X", value);
    return spelling;
}
