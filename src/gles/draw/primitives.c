#include "gles/draw/primitives.h"
#include "gles/entry_points.h"

#define MODE(topology, size, step, list, kind)                             \
    {                                                                      \
        VK_PRIMITIVE_TOPOLOGY_##topology, size, step, GL_##list, GL_##kind \
    }

const struct gles_mode gles_modes[] = {
    [GL_POINTS] = MODE(POINT_LIST, 1, 1, POINTS, POINTS),
    [GL_LINES] = MODE(LINE_LIST, 2, 2, LINES, LINES),
    [GL_LINE_LOOP] = MODE(LINE_STRIP, 2, 1, LINES, LINES), /* Vulkan has none, so it is always spelled out */
    [GL_LINE_STRIP] = MODE(LINE_STRIP, 2, 1, LINES, LINES),
    [GL_TRIANGLES] = MODE(TRIANGLE_LIST, 3, 3, TRIANGLES, TRIANGLES),
    [GL_TRIANGLE_STRIP] = MODE(TRIANGLE_STRIP, 3, 1, TRIANGLES, TRIANGLES),
    [GL_TRIANGLE_FAN] = MODE(TRIANGLE_FAN, 3, 1, TRIANGLES, TRIANGLES),
    [GL_LINES_ADJACENCY] = MODE(LINE_LIST_WITH_ADJACENCY, 4, 4, LINES_ADJACENCY, LINES),
    [GL_LINE_STRIP_ADJACENCY] = MODE(LINE_STRIP_WITH_ADJACENCY, 4, 1, LINES_ADJACENCY, LINES),
    [GL_TRIANGLES_ADJACENCY] = MODE(TRIANGLE_LIST_WITH_ADJACENCY, 6, 6, TRIANGLES_ADJACENCY, TRIANGLES),
    [GL_TRIANGLE_STRIP_ADJACENCY] = MODE(TRIANGLE_STRIP_WITH_ADJACENCY, 6, 2, TRIANGLES_ADJACENCY, TRIANGLES),
    [GL_PATCHES] = MODE(PATCH_LIST, 1, 1, PATCHES, TRIANGLES), /* but for the topology, the shaders decide */
};

uint64_t gles_assembled_vertices(GLenum mode, uint32_t count)
{
    const struct gles_mode *row = &gles_modes[mode];
    uint64_t primitives =
        count < row->size ? 0 : (count - row->size) / row->step + 1 + (mode == GL_LINE_LOOP);
    return primitives * row->size;
}

static GLenum tessellated_kind(const struct glsl_traits *traits)
{
    return traits->tess_points ? GL_POINTS : traits->tess_mode == GL_ISOLINES ? GL_LINES : GL_TRIANGLES;
}

GLenum gles_late_kind(const struct gles_executable *executable)
{
    return executable->stages & BIT(GLSL_GEOMETRY) ? gles_modes[executable->traits.geometry_output].kind
                                                   : tessellated_kind(&executable->traits);
}

bool gles_check_mode(struct gles_context *ctx, GLenum mode)
{
    if (LIKELY(mode <= GL_TRIANGLE_FAN))
        return true;
    if (mode < GL_LINES_ADJACENCY || mode > GL_PATCHES)
        return gles_error(ctx, GL_INVALID_ENUM,
                          "mode %u is none of GL_POINTS to GL_TRIANGLE_FAN; ES has no quads or polygons",
                          mode);
    return (mode == GL_PATCHES ? gles_has(ctx, OES_tessellation_shader)
                               : gles_has(ctx, OES_geometry_shader)) ||
           gles_error(ctx, GL_INVALID_ENUM, "mode %u needs %s shaders, which the context lacks", mode,
                      mode == GL_PATCHES ? "tessellation" : "geometry");
}

bool gles_check_late_stages(struct gles_context *ctx, GLenum mode)
{
    const struct gles_executable *executable = ctx->executable;
    bool tessellates = executable->stages & BIT(GLSL_TESS_EVALUATION);
    if (tessellates != (mode == GL_PATCHES))
        return gles_error(ctx, GL_INVALID_OPERATION, "tessellation shaders and GL_PATCHES need each other");
    GLenum given = tessellates ? tessellated_kind(&executable->traits) : gles_modes[mode].list;
    return !(executable->stages & BIT(GLSL_GEOMETRY)) || given == executable->traits.geometry_input ||
           gles_error(ctx, GL_INVALID_OPERATION,
                      "the geometry shader takes another kind of primitive than %s",
                      tessellates ? "tessellation makes" : "the mode has");
}

void gles_PatchParameteri(struct gles_context *ctx, GLenum name, GLint value)
{
    if (!gles_require(ctx, OES_tessellation_shader))
        return;
    if (name != GL_PATCH_VERTICES) {
        gles_bad_enum(ctx, "parameter", name);
    } else if (value < 1 || value > ctx->limits.shader.patch_vertices) {
        gles_error(ctx, GL_INVALID_VALUE, "the size of a patch, %d, is not from 1 to %d", value,
                   ctx->limits.shader.patch_vertices);
    } else if (value != ctx->patch_vertices) {
        ctx->patch_vertices = (uint8_t)value;
        gles_dirty(ctx, GLES_DIRTY_PIPELINE);
    }
}
