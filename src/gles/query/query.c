#include "gles/query/query.h"
#include "gles/entry_points.h"
#include "gpu/query.h"

#include <stdlib.h>

static bool has_timers(const struct gles_context *ctx)
{
    return gles_has(ctx, EXT_disjoint_timer_query);
}

/* Where the target's active query is kept; NULL if the context has no such target. */
static struct gles_query **find_slot(struct gles_context *ctx, GLenum target)
{
    switch (target) {
    case GL_ANY_SAMPLES_PASSED:
    case GL_ANY_SAMPLES_PASSED_CONSERVATIVE:
        return &ctx->occlusion_query;
    case GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN:
        return gles_is_es3(ctx) ? &ctx->feedback_query : NULL;
    case GL_PRIMITIVES_GENERATED:
        return gles_has(ctx, OES_geometry_shader) ? &ctx->primitives_query : NULL;
    case GL_TIME_ELAPSED_EXT:
        return has_timers(ctx) ? &ctx->timer_query : NULL;
    default:
        return NULL;
    }
}

static void destroy_query(struct gles_context *ctx, struct gles_object *object)
{
    (void)ctx;
    gpu_unref(((struct gles_query *)object)->gpu);
    free(object);
}

static bool check_startable(struct gles_context *ctx, GLenum target, GLuint name,
                            const struct gles_query *query)
{
    if (!gles_name_in_use(&ctx->queries, name))
        return gles_error(ctx, GL_INVALID_OPERATION, "%u is not a name from glGenQueries in this context",
                          name);
    if (query && query->active)
        return gles_error(ctx, GL_INVALID_OPERATION, "query %u is active already", name);
    return !query || query->target == target ||
           gles_error(ctx, GL_INVALID_OPERATION, "query %u is one of %s", name, GLES_NAME(query->target));
}

static bool start_on_gpu(struct gles_context *ctx, struct gles_query *query, enum gpu_query_type type)
{
    query->gpu = gpu_query_begin(&ctx->stream, type, query->gpu);
    query->pending = query->gpu != NULL;
    return query->pending || gles_out_of_memory(ctx);
}

bool gles_count_captures_on_gpu(struct gles_context *ctx)
{
    struct gles_query *query = ctx->feedback_query;
    return !query || query->pending || start_on_gpu(ctx, query, GPU_QUERY_CAPTURED);
}

/* The query of that name, made if need be, for a new run. NULL, with the error set, if it cannot have one. */
static struct gles_query *restart(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_query *query = gles_lookup(&ctx->queries, name);
    if (!check_startable(ctx, target, name, query))
        return NULL;
    if (!query)
        query = gles_object_create(ctx, &ctx->queries, name, GL_QUERY, sizeof(*query), destroy_query);
    if (!query)
        return NULL;
    query->target = target;
    query->result = 0;
    query->pending = false;
    if (target == GL_TRANSFORM_FEEDBACK_PRIMITIVES_WRITTEN)
        return query;

    enum gpu_query_type type = target == GL_TIMESTAMP_EXT          ? GPU_QUERY_TIMESTAMP
                               : target == GL_TIME_ELAPSED_EXT     ? GPU_QUERY_ELAPSED
                               : target == GL_PRIMITIVES_GENERATED ? GPU_QUERY_PRIMITIVES
                                                                   : GPU_QUERY_OCCLUSION;
    return start_on_gpu(ctx, query, type) ? query : NULL;
}

static void end_query(struct gles_context *ctx, struct gles_query **slot)
{
    if (!*slot)
        return;
    if ((*slot)->pending)
        gpu_query_end(&ctx->stream, (*slot)->gpu);
    (*slot)->active = false;
    GLES_REBIND(ctx, *slot, NULL);
}

void gles_queries_deinit(struct gles_context *ctx)
{
    end_query(ctx, &ctx->occlusion_query);
    end_query(ctx, &ctx->feedback_query);
    end_query(ctx, &ctx->primitives_query);
    end_query(ctx, &ctx->timer_query);
    gles_names_free(ctx, &ctx->queries);
}

uint64_t gles_timestamp(struct gles_context *ctx)
{
    uint64_t time = 0;
    struct gpu_query *query = gpu_query_begin(&ctx->stream, GPU_QUERY_TIMESTAMP, NULL);
    if (query)
        gpu_query_result(&ctx->stream, query, true, &time);
    else
        gles_out_of_memory(ctx);
    gpu_unref(query);
    return time;
}

void gles_GenQueries(struct gles_context *ctx, GLsizei count, GLuint *names)
{
    gles_generate_names(ctx, &ctx->queries, count, names);
}

/* An active query runs on without its name. */
void gles_DeleteQueries(struct gles_context *ctx, GLsizei count, const GLuint *names)
{
    gles_delete_names(ctx, &ctx->queries, count, names, NULL);
}

GLboolean gles_IsQuery(struct gles_context *ctx, GLuint name)
{
    return gles_lookup(&ctx->queries, name) != NULL;
}

void gles_BeginQuery(struct gles_context *ctx, GLenum target, GLuint name)
{
    struct gles_query **slot = find_slot(ctx, target);
    if (!slot) {
        gles_bad_enum(ctx, "target", target);
        return;
    }
    if (*slot) {
        gles_error(ctx, GL_INVALID_OPERATION, "query %u is still active on that target", gles_name_of(*slot));
        return;
    }
    *slot = gles_ref(restart(ctx, target, name));
    if (*slot)
        (*slot)->active = true;
}

void gles_EndQuery(struct gles_context *ctx, GLenum target)
{
    struct gles_query **slot = find_slot(ctx, target);
    if (!slot)
        gles_bad_enum(ctx, "target", target);
    else if (!*slot || (*slot)->target != target)
        gles_error(ctx, GL_INVALID_OPERATION, "no query is active on %s", GLES_NAME(target));
    else
        end_query(ctx, slot);
}

void gles_QueryCounter(struct gles_context *ctx, GLuint name, GLenum target)
{
    if (!has_timers(ctx))
        gles_error(ctx, GL_INVALID_OPERATION, "the context lacks GL_EXT_disjoint_timer_query");
    else if (target != GL_TIMESTAMP_EXT)
        gles_bad_enum(ctx, "target", target);
    else
        restart(ctx, target, name);
}

void gles_GetQueryiv(struct gles_context *ctx, GLenum target, GLenum name, GLint *out)
{
    struct gles_query **slot = find_slot(ctx, target);
    bool timer = has_timers(ctx) && (target == GL_TIME_ELAPSED_EXT || target == GL_TIMESTAMP_EXT);
    if ((slot || timer) && name == GL_CURRENT_QUERY)
        *out = slot && *slot && (*slot)->target == target ? (GLint)gles_name_of(*slot) : 0;
    else if (timer && name == GL_QUERY_COUNTER_BITS_EXT)
        *out = (GLint)ctx->device->timestamp_bits;
    else
        gles_bad_enum(ctx, slot || timer ? "parameter" : "target", slot || timer ? name : target);
}

/* A lost device gives no result, and nobody may be left waiting for one. */
static void fetch_result(struct gles_context *ctx, struct gles_query *query, bool wait)
{
    if (!query->pending)
        return;
    uint64_t counted = 0;
    query->pending = !gpu_query_result(&ctx->stream, query->gpu, wait, &counted) && !ctx->device->lost;
    query->result += counted;
    if (query->target == GL_ANY_SAMPLES_PASSED || query->target == GL_ANY_SAMPLES_PASSED_CONSERVATIVE)
        query->result = query->result != 0;
}

static bool get_result(struct gles_context *ctx, GLuint name, GLenum parameter, uint64_t *out)
{
    if (ctx->callable == GLES_LOST) {
        gles_refuse(ctx);
        *out = GL_TRUE;
        return parameter == GL_QUERY_RESULT_AVAILABLE;
    }
    struct gles_query *query = gles_lookup(&ctx->queries, name);
    if (parameter != GL_QUERY_RESULT && parameter != GL_QUERY_RESULT_AVAILABLE)
        return gles_bad_enum(ctx, "parameter", parameter);
    if (!query || query->active)
        return gles_error(ctx, GL_INVALID_OPERATION, "query %u %s", name,
                          query ? "is still active" : "has never been begun");
    fetch_result(ctx, query, parameter == GL_QUERY_RESULT);
    *out = parameter == GL_QUERY_RESULT ? query->result : !query->pending;
    return true;
}

#define GET_RESULT(suffix, type, largest)                                                                \
    void gles_GetQueryObject##suffix(struct gles_context *ctx, GLuint name, GLenum parameter, type *out) \
    {                                                                                                    \
        uint64_t result = 0;                                                                             \
        if (get_result(ctx, name, parameter, &result))                                                   \
            *out = (type)MIN(result, largest);                                                           \
    }

GET_RESULT(iv, GLint, INT32_MAX)
GET_RESULT(uiv, GLuint, UINT32_MAX)
GET_RESULT(i64v, GLint64, INT64_MAX)
GET_RESULT(ui64v, GLuint64, UINT64_MAX)
