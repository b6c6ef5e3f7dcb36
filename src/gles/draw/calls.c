/* The direct draw calls. One that finds nothing changed appends one command. */
#include "gles/draw/draw.h"
#include "gles/entry_points.h"

static NOINLINE void draw_arrays_slowly(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count,
                                        GLsizei instances, GLuint base_instance)
{
    if (!gles_check_mode(ctx, mode))
        return;
    if ((first | count | instances) < 0)
        gles_error(ctx, GL_INVALID_VALUE,
                   "the first vertex (%d), the count (%d) or the number of instances (%d) is negative", first,
                   count, instances);
    else
        gles_draw_checked(ctx, &(struct gles_draw){.mode = mode,
                                                   .first = first,
                                                   .count = count,
                                                   .instances = instances,
                                                   .base_instance = base_instance});
}

static bool check_enums(struct gles_context *ctx, GLenum mode, GLenum type)
{
    return gles_check_mode(ctx, mode) && gles_check_index_type(ctx, type);
}

static NOINLINE void draw_elements_slowly(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                          const void *indices, GLsizei instances, GLint base_vertex,
                                          GLuint base_instance)
{
    if (!check_enums(ctx, mode, type))
        return;
    if ((count | instances) < 0)
        gles_error(ctx, GL_INVALID_VALUE, "the count (%d) or the number of instances (%d) is negative", count,
                   instances);
    else
        gles_draw_checked(ctx,
                          &(struct gles_draw){mode, type, indices, .count = count, .instances = instances,
                                              .base_vertex = base_vertex, .base_instance = base_instance});
}

static inline bool is_ready(struct gles_context *ctx, GLenum mode)
{
    return LIKELY(mode == ctx->draw.mode) && (LIKELY(!ctx->stream.dirty) || gles_refresh(ctx));
}

static inline bool drew_client_arrays(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count,
                                      GLsizei instances)
{
    return ctx->stream.dirty & GLES_DIRTY_COPIES && mode == ctx->draw.mode && first >= 0 && count > 0 &&
           instances > 0 && gles_draw_client_arrays(ctx, first, count, instances);
}

static inline void draw_arrays(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count,
                               GLsizei instances)
{
    if (LIKELY((first | count | instances) >= 0 && is_ready(ctx, mode)))
        gpu_draw(&ctx->stream, first, count, instances);
    else if (!drew_client_arrays(ctx, mode, first, count, instances))
        draw_arrays_slowly(ctx, mode, first, count, instances, 0);
}

static inline void draw_elements(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                 const void *indices, GLsizei instances, GLint base_vertex)
{
    const struct gles_draw_cache *cache = &ctx->draw;
    bool ready = LIKELY((count | instances) >= 0) && is_ready(ctx, mode);
    uintptr_t first = (uintptr_t)indices >> cache->index_shift;
    if (LIKELY(ready && type == cache->index_type && first << cache->index_shift == (uintptr_t)indices &&
               first < cache->index_count && (uint32_t)count <= cache->index_count - first))
        gpu_draw_indexed(&ctx->stream, (uint32_t)first, count, base_vertex, instances);
    else
        draw_elements_slowly(ctx, mode, count, type, indices, instances, base_vertex, 0);
}

void gles_DrawArrays(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count)
{
    draw_arrays(ctx, mode, first, count, 1);
}

void gles_DrawArraysInstanced(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count,
                              GLsizei instances)
{
    draw_arrays(ctx, mode, first, count, instances);
}

void gles_DrawElements(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type, const void *indices)
{
    draw_elements(ctx, mode, count, type, indices, 1, 0);
}

void gles_DrawElementsInstancedBaseVertex(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                          const void *indices, GLsizei instances, GLint base_vertex)
{
    draw_elements(ctx, mode, count, type, indices, instances, base_vertex);
}

void gles_DrawElementsInstanced(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                const void *indices, GLsizei instances)
{
    gles_DrawElementsInstancedBaseVertex(ctx, mode, count, type, indices, instances, 0);
}

void gles_DrawElementsBaseVertex(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                 const void *indices, GLint base_vertex)
{
    gles_DrawElementsInstancedBaseVertex(ctx, mode, count, type, indices, 1, base_vertex);
}

void gles_DrawArraysInstancedBaseInstance(struct gles_context *ctx, GLenum mode, GLint first, GLsizei count,
                                          GLsizei instances, GLuint base_instance)
{
    if (gles_require(ctx, EXT_base_instance))
        draw_arrays_slowly(ctx, mode, first, count, instances, base_instance);
}

void gles_DrawElementsInstancedBaseVertexBaseInstance(struct gles_context *ctx, GLenum mode, GLsizei count,
                                                      GLenum type, const void *indices, GLsizei instances,
                                                      GLint base_vertex, GLuint base_instance)
{
    if (gles_require(ctx, EXT_base_instance))
        draw_elements_slowly(ctx, mode, count, type, indices, instances, base_vertex, base_instance);
}

void gles_DrawElementsInstancedBaseInstance(struct gles_context *ctx, GLenum mode, GLsizei count, GLenum type,
                                            const void *indices, GLsizei instances, GLuint base_instance)
{
    gles_DrawElementsInstancedBaseVertexBaseInstance(ctx, mode, count, type, indices, instances, 0,
                                                     base_instance);
}

/* Programs get the range wrong, and are forgiven by other drivers, so it is not relied on. */
void gles_DrawRangeElementsBaseVertex(struct gles_context *ctx, GLenum mode, GLuint start, GLuint end,
                                      GLsizei count, GLenum type, const void *indices, GLint base_vertex)
{
    if (end < start)
        gles_error(ctx, GL_INVALID_VALUE, "the end, %u, is before the start, %u", end, start);
    else
        gles_DrawElementsBaseVertex(ctx, mode, count, type, indices, base_vertex);
}

void gles_DrawRangeElements(struct gles_context *ctx, GLenum mode, GLuint start, GLuint end, GLsizei count,
                            GLenum type, const void *indices)
{
    gles_DrawRangeElementsBaseVertex(ctx, mode, start, end, count, type, indices, 0);
}

static bool check_multi_draw(struct gles_context *ctx, GLenum mode, GLenum type, const GLint *firsts,
                             const GLsizei *counts, GLsizei draws)
{
    GLint signs = draws;
    for (GLsizei i = 0; i < draws; i++)
        signs |= counts[i] | (firsts ? firsts[i] : 0);
    if (!check_enums(ctx, mode, type))
        return false;
    return signs >= 0 || gles_error(ctx, GL_INVALID_VALUE,
                                    "the number of draws, or a first vertex or count of one, is negative");
}

void gles_MultiDrawArrays(struct gles_context *ctx, GLenum mode, const GLint *firsts, const GLsizei *counts,
                          GLsizei draws)
{
    if (!check_multi_draw(ctx, mode, GL_UNSIGNED_INT, firsts, counts, draws))
        return;
    for (GLsizei i = 0; i < draws; i++)
        gles_DrawArrays(ctx, mode, firsts[i], counts[i]);
}

void gles_MultiDrawElementsBaseVertex(struct gles_context *ctx, GLenum mode, const GLsizei *counts,
                                      GLenum type, const void *const *indices, GLsizei draws,
                                      const GLint *base_vertices)
{
    if (!check_multi_draw(ctx, mode, type, NULL, counts, draws))
        return;
    for (GLsizei i = 0; i < draws; i++)
        gles_DrawElementsBaseVertex(ctx, mode, counts[i], type, indices[i],
                                    base_vertices ? base_vertices[i] : 0);
}

void gles_MultiDrawElements(struct gles_context *ctx, GLenum mode, const GLsizei *counts, GLenum type,
                            const void *const *indices, GLsizei draws)
{
    gles_MultiDrawElementsBaseVertex(ctx, mode, counts, type, indices, draws, NULL);
}
