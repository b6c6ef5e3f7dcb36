#include "glsl/language/versions.h"

#include <spirv/unified1/spirv.h>

/* The context's options say how far down this table a shader may go. */
const struct version language_versions[] = {
    {100, "100"}, {300, "300"}, {310, "310"}, {320, "320"}, {0, NULL}};

/* OES_texture_3D and OES_EGL_image_external are written for ES 1.00, but other drivers let later shaders ask
 * for them, and shaders do. */
const struct extension language_extensions[GLSL_EXTENSION_COUNT] = {
#define EXTENSION(name, ...) [GLSL_##name] = {"GL_" #name, {__VA_ARGS__}}
    EXTENSION(OES_standard_derivatives, UNTIL(100)),
    EXTENSION(OES_texture_3D, EVERYWHERE),
    EXTENSION(OES_EGL_image_external, EVERYWHERE),
    EXTENSION(OES_EGL_image_external_essl3, SINCE(300)),
    EXTENSION(EXT_draw_buffers, UNTIL(100)),
    EXTENSION(EXT_frag_depth, UNTIL(100)),
    EXTENSION(EXT_shader_texture_lod, UNTIL(100)),
    EXTENSION(EXT_shadow_samplers, UNTIL(100)),
    EXTENSION(EXT_shader_non_constant_global_initializers, EVERYWHERE),
#undef EXTENSION
};

const struct stage language_stages[GLSL_STAGE_COUNT] = {
    [GLSL_VERTEX] = {"vertex", ".vert", 0, SpvExecutionModelVertex},
    [GLSL_TESS_CONTROL] = {"tessellation control", ".tesc", 1, SpvExecutionModelTessellationControl},
    [GLSL_TESS_EVALUATION] = {"tessellation evaluation", ".tese", 2, SpvExecutionModelTessellationEvaluation},
    [GLSL_GEOMETRY] = {"geometry", ".geom", 3, SpvExecutionModelGeometry},
    [GLSL_FRAGMENT] = {"fragment", ".frag", 4, SpvExecutionModelFragment},
    [GLSL_COMPUTE] = {"compute", ".comp", 5, SpvExecutionModelGLCompute},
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
    const char *name = "";
    FOR_EACH_BIT(i, where->extensions) {
        if (is_available(&language_extensions[i].where, dialect))
            name = language_extensions[i].name;
    }
    return job_format(job, "needs #extension %s", name);
}
