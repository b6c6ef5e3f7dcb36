#include "glsl/language/versions.h"

#include <spirv/unified1/spirv.h>

/* The context's options say how far down this table a shader may go. */
const struct version language_versions[] = {
    {100, "100"}, {300, "300"}, {310, "310"}, {320, "320"}, {0, NULL}};

const struct extension language_extensions[GLSL_EXTENSION_COUNT] = {
#define EXTENSION(name, ...) {"GL_" #name, {__VA_ARGS__}},
#include "glsl/extensions.def"
#undef EXTENSION
};

const struct stage language_stages[GLSL_STAGE_COUNT] = {
    [GLSL_VERTEX] = {"vertex", ".vert", 0, SpvExecutionModelVertex, {EVERYWHERE}},
    [GLSL_TESS_CONTROL] =
        {"tessellation control", ".tesc", 1, SpvExecutionModelTessellationControl, {WITH_TESS_STAGES}},
    [GLSL_TESS_EVALUATION] =
        {"tessellation evaluation", ".tese", 2, SpvExecutionModelTessellationEvaluation, {WITH_TESS_STAGES}},
    [GLSL_GEOMETRY] = {"geometry", ".geom", 3, SpvExecutionModelGeometry, {WITH_GEOMETRY_STAGE}},
    [GLSL_FRAGMENT] = {"fragment", ".frag", 4, SpvExecutionModelFragment, {EVERYWHERE}},
    [GLSL_COMPUTE] = {"compute", ".comp", 5, SpvExecutionModelGLCompute, {SINCE(310)}},
};

static bool is_too_old(const struct availability *where, struct dialect dialect)
{
    return where->last && dialect.version > where->last;
}

static bool is_for_other_stages(const struct availability *where, struct dialect dialect)
{
    return where->stages && !(where->stages & BIT(dialect.stage));
}

bool is_available(const struct availability *where, struct dialect dialect)
{
    if (dialect.version < where->first || is_too_old(where, dialect) || is_for_other_stages(where, dialect))
        return false;
    return !where->extensions || (where->extensions & dialect.extensions) ||
           (where->core && dialect.version >= where->core);
}

const char *why_unavailable(struct job *job, const struct availability *where, struct dialect dialect)
{
    if (dialect.version < where->first)
        return job_format(job, "needs #version %u es", where->first);
    if (is_too_old(where, dialect))
        return job_format(job, "is not in GLSL ES %u.%02u", dialect.version / 100, dialect.version % 100);
    if (is_for_other_stages(where, dialect))
        return job_format(job, "is not for %s shaders", language_stages[dialect.stage].name);
    const char *name = NULL;
    for (int i = 0; i < GLSL_EXTENSION_COUNT && !name; i++) {
        if (where->extensions >> i & 1 && is_available(&language_extensions[i].where, dialect))
            name = language_extensions[i].name;
    }
    const char *extension = name ? job_format(job, "#extension %s", name) : "";
    const char *version = where->core ? job_format(job, "#version %u es", where->core) : "";
    return job_format(job, "needs %s%s%s", extension, name && where->core ? " or " : "", version);
}
