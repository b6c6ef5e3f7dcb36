/* KHR_debug's messages and groups, and EXT_debug_marker. */
#include "gles/core/debug.h"

#include "gles/core/value.h"
#include "gles/entry_points.h"
#include "util/log.h"

#include <stdlib.h>
#include <string.h>

struct message {
    GLenum source, type, severity;
    GLuint id;
    GLsizei length;
    char text[];
};

struct message_queue {
    struct message *items[GLES_MAX_DEBUG_LOGGED_MESSAGES];
    uint32_t count;
};

/* One glDebugMessageControl. Of those that cover a message, the last decides. */
struct rule {
    GLenum source, type, severity; /* or GL_DONT_CARE */
    GLuint id;
    bool has_id, enabled;
};

struct group {
    ARRAY_OF(struct rule) rules;
    struct message *message; /* NULL in the default group */
};

struct gles_debug {
    bool output, synchronous;
    GLDEBUGPROCKHR callback;
    const void *user;
    struct message_queue log, pending;
    struct group groups[GLES_MAX_DEBUG_GROUP_DEPTH];
    uint32_t top, marker_depth;
};

/* Messages that the callback's own GL calls cause are dropped, or it could call itself for ever. */
static THREAD_LOCAL bool in_callback;

static void drop_messages(struct message_queue *queue, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        free(queue->items[i]);
    queue->count -= count;
    memmove(queue->items, queue->items + count, queue->count * sizeof(*queue->items));
}

static void free_group(struct group *group)
{
    free(group->rules.items);
    free(group->message);
    *group = (struct group){0};
}

static void notice(struct gpu_stream *stream, const char *text)
{
    log_message(LOG_DEBUG, "%s", text);
    gles_debug_post(CONTAINER_OF(stream, struct gles_context, stream), GL_DEBUG_TYPE_PERFORMANCE,
                    GL_DEBUG_SEVERITY_LOW, (GLuint)hash_bytes(text, strlen(text)), text);
}

bool gles_debug_init(struct gles_context *ctx)
{
    ctx->debug = calloc(1, sizeof(*ctx->debug));
    if (ctx->debug)
        gles_debug_enable(ctx, GL_DEBUG_OUTPUT, ctx->debug_context);
    return ctx->debug != NULL;
}

void gles_debug_deinit(struct gles_context *ctx)
{
    struct gles_debug *debug = ctx->debug;
    gles_reasons_free(ctx);
    if (!debug)
        return;
    drop_messages(&debug->log, debug->log.count);
    drop_messages(&debug->pending, debug->pending.count);
    for (uint32_t i = 0; i <= debug->top; i++)
        free_group(&debug->groups[i]);
    free(debug);
    ctx->debug = NULL;
    ctx->stream.notice = NULL;
}

void gles_debug_enable(struct gles_context *ctx, GLenum capability, bool enable)
{
    *(capability == GL_DEBUG_OUTPUT ? &ctx->debug->output : &ctx->debug->synchronous) = enable;
    ctx->stream.notice = ctx->debug->output || log_enabled(LOG_DEBUG) ? notice : NULL;
}

bool gles_find_debug_state(struct gles_context *ctx, GLenum name, struct gles_value *value)
{
    const struct gles_debug *debug = ctx->debug;
    const GLint64 rows[][2] = {
        {GL_DEBUG_OUTPUT, debug->output},
        {GL_DEBUG_OUTPUT_SYNCHRONOUS, debug->synchronous},
        {GL_DEBUG_LOGGED_MESSAGES, debug->log.count},
        {GL_DEBUG_NEXT_LOGGED_MESSAGE_LENGTH, debug->log.count ? debug->log.items[0]->length + 1 : 0},
        {GL_DEBUG_GROUP_STACK_DEPTH, debug->top + 1},
    };
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (rows[i][0] == name) {
            value->type = GLES_VALUE_INTEGER;
            value->count = 1;
            value->integers[0] = rows[i][1];
            return true;
        }
    }
    return false;
}

static bool covers(const struct rule *wide, const struct rule *narrow)
{
    return (wide->source == GL_DONT_CARE || wide->source == narrow->source) &&
           (wide->type == GL_DONT_CARE || wide->type == narrow->type) &&
           (wide->severity == GL_DONT_CARE || wide->severity == narrow->severity) &&
           (!wide->has_id || (narrow->has_id && wide->id == narrow->id));
}

static bool wanted(const struct gles_debug *debug, const struct rule *kind)
{
    const struct group *group = &debug->groups[debug->top];
    for (size_t i = group->rules.count; i-- > 0;) {
        if (covers(&group->rules.items[i], kind))
            return group->rules.items[i].enabled;
    }
    return kind->severity != GL_DEBUG_SEVERITY_LOW;
}

static struct message *create_message(const struct rule *kind, const char *text, GLsizei length)
{
    struct message *message = malloc(sizeof(*message) + length + 1);
    if (message) {
        *message = (struct message){kind->source, kind->type, kind->severity, kind->id, length};
        memcpy(message->text, text, length);
        message->text[length] = 0;
    }
    return message;
}

static void post(struct gles_context *ctx, const struct rule *kind, const char *text, GLsizei length)
{
    struct gles_debug *debug = ctx->debug;
    if (!debug || !debug->output || in_callback || !wanted(debug, kind))
        return;
    struct message_queue *queue = debug->callback ? &debug->pending : &debug->log;
    struct message *message =
        queue->count < COUNT_OF(queue->items) ? create_message(kind, text, length) : NULL;
    if (message)
        queue->items[queue->count++] = message;
    ctx->debug_pending |= debug->pending.count > 0;
}

bool gles_debug_is_on(const struct gles_context *ctx)
{
    return ctx->debug && ctx->debug->output;
}

void gles_debug_post(struct gles_context *ctx, GLenum type, GLenum severity, GLuint id, const char *text)
{
    post(ctx, &(struct rule){GL_DEBUG_SOURCE_API, type, severity, id, .has_id = true}, text,
         strnlen(text, GLES_MAX_DEBUG_MESSAGE_LENGTH - 1));
}

void gles_end_call_slowly(struct gles_context *ctx, const char *call)
{
    if (ctx->stream.behind)
        gpu_catch_up(&ctx->stream);
    gles_deliver_reasons(ctx, call);
    struct message_queue queue = ctx->debug->pending;
    GLDEBUGPROCKHR callback = in_callback ? NULL : ctx->debug->callback;
    const void *user = ctx->debug->user;
    ctx->debug->pending.count = 0;
    ctx->debug_pending = false;
    gles_leave(ctx);

    /* From here on the context may be gone: the callback can destroy it. */
    for (uint32_t i = 0; callback && i < queue.count; i++) {
        const struct message *message = queue.items[i];
        in_callback = true;
        callback(message->source, message->type, message->id, message->severity, message->length,
                 message->text, user);
        in_callback = false;
    }
    drop_messages(&queue, queue.count);
}

void gles_DebugMessageCallback(struct gles_context *ctx, GLDEBUGPROCKHR callback, const void *user)
{
    ctx->debug->callback = callback;
    ctx->debug->user = user;
}

void gles_GetPointerv(struct gles_context *ctx, GLenum name, void **out)
{
    if (name == GL_DEBUG_CALLBACK_FUNCTION)
        *out = (void *)ctx->debug->callback;
    else if (name == GL_DEBUG_CALLBACK_USER_PARAM)
        *out = (void *)ctx->debug->user;
    else
        gles_bad_enum(ctx, "pointer's name", name);
}

static bool is_application(GLenum source)
{
    return source == GL_DEBUG_SOURCE_APPLICATION || source == GL_DEBUG_SOURCE_THIRD_PARTY;
}

static bool is_type(GLenum type)
{
    return (type >= GL_DEBUG_TYPE_ERROR && type <= GL_DEBUG_TYPE_OTHER) ||
           (type >= GL_DEBUG_TYPE_MARKER && type <= GL_DEBUG_TYPE_POP_GROUP);
}

static bool is_severity(GLenum severity)
{
    return (severity >= GL_DEBUG_SEVERITY_HIGH && severity <= GL_DEBUG_SEVERITY_LOW) ||
           severity == GL_DEBUG_SEVERITY_NOTIFICATION;
}

/* Rules that the new one hides are dropped, so the list stays bounded. There is room for it. */
static void add_rule(struct group *group, const struct rule *rule)
{
    size_t kept = 0;
    for (size_t i = 0; i < group->rules.count; i++) {
        if (!covers(rule, &group->rules.items[i]))
            group->rules.items[kept++] = group->rules.items[i];
    }
    group->rules.items[kept] = *rule;
    group->rules.count = kept + 1;
}

void gles_DebugMessageControl(struct gles_context *ctx, GLenum source, GLenum type, GLenum severity,
                              GLsizei count, const GLuint *ids, GLboolean enabled)
{
    struct group *group = &ctx->debug->groups[ctx->debug->top];
    if ((source != GL_DONT_CARE && (source < GL_DEBUG_SOURCE_API || source > GL_DEBUG_SOURCE_OTHER)) ||
        (type != GL_DONT_CARE && !is_type(type)) || (severity != GL_DONT_CARE && !is_severity(severity))) {
        gles_error(ctx, GL_INVALID_ENUM,
                   "one of the source %s, the type %s and the severity %s is not valid here",
                   GLES_NAME(source), GLES_NAME(type), GLES_NAME(severity));
    } else if (count < 0) {
        gles_negative(ctx, "count", count);
    } else if (count && (source == GL_DONT_CARE || type == GL_DONT_CARE || severity != GL_DONT_CARE)) {
        gles_error(ctx, GL_INVALID_OPERATION,
                   "with ids, the source and the type must be given, and the severity must be GL_DONT_CARE");
    } else if (!ARRAY_RESERVE(&group->rules, MAX(count, 1))) {
        gles_out_of_memory(ctx);
    } else {
        for (GLsizei i = 0; i < MAX(count, 1); i++)
            add_rule(group, &(struct rule){source, type, severity, count ? ids[i] : 0, count > 0, enabled});
    }
}

bool gles_debug_text_length(struct gles_context *ctx, const char *text, GLsizei *length, GLsizei limit)
{
    if (text && *length < 0)
        *length = (GLsizei)strnlen(text, limit);
    return (text && *length < limit) ||
           gles_error(ctx, GL_INVALID_VALUE, "the text is NULL, or not shorter than %d bytes", limit);
}

static void label_commands(struct gles_context *ctx, enum gpu_label kind, const char *text, GLsizei length)
{
    char copy[GLES_MAX_DEBUG_MESSAGE_LENGTH];
    size_t size = strnlen(text, MIN((size_t)length, sizeof(copy) - 1));
    memcpy(copy, text, size);
    copy[size] = 0;
    gpu_label(&ctx->stream, kind, copy);
}

void gles_DebugMessageInsert(struct gles_context *ctx, GLenum source, GLenum type, GLuint id, GLenum severity,
                             GLsizei length, const GLchar *text)
{
    if (!is_application(source) || !is_type(type) || !is_severity(severity)) {
        gles_error(ctx, GL_INVALID_ENUM,
                   "one of the source %s, the type %s and the severity %s is not valid here",
                   GLES_NAME(source), GLES_NAME(type), GLES_NAME(severity));
    } else if (gles_debug_text_length(ctx, text, &length, GLES_MAX_DEBUG_MESSAGE_LENGTH)) {
        post(ctx, &(struct rule){source, type, severity, id, .has_id = true}, text, length);
        label_commands(ctx, GPU_LABEL_INSERT, text, length);
    }
}

GLuint gles_GetDebugMessageLog(struct gles_context *ctx, GLuint count, GLsizei capacity, GLenum *sources,
                               GLenum *types, GLuint *ids, GLenum *severities, GLsizei *lengths, GLchar *text)
{
    if (text && capacity < 0)
        return gles_negative(ctx, "buffer's size", capacity);
    struct message_queue *log = &ctx->debug->log;
    GLuint i = 0;
    for (; i < MIN(count, log->count); i++) {
        const struct message *message = log->items[i];
        GLsizei size = message->length + 1;
        if (text && size > capacity)
            break;
        if (text) {
            memcpy(text, message->text, size);
            text += size;
            capacity -= size;
        }
        GLuint *const outputs[] = {sources, types, ids, severities, (GLuint *)lengths};
        const GLuint values[] = {message->source, message->type, message->id, message->severity, size};
        for (size_t j = 0; j < COUNT_OF(outputs); j++) {
            if (outputs[j])
                outputs[j][i] = values[j];
        }
    }
    drop_messages(log, i);
    return i;
}

static struct rule group_kind(GLenum source, GLenum type, GLuint id)
{
    return (struct rule){source, type, GL_DEBUG_SEVERITY_NOTIFICATION, id, .has_id = true};
}

static void push_group(struct gles_context *ctx, const struct rule *kind, const char *text, GLsizei length)
{
    struct group *parent = &ctx->debug->groups[ctx->debug->top], *group = parent + 1;
    group->message = create_message(kind, text, length);
    if (!group->message || !ARRAY_RESERVE(&group->rules, parent->rules.count)) {
        free_group(group);
        gles_out_of_memory(ctx);
        return;
    }
    for (; group->rules.count < parent->rules.count; group->rules.count++)
        group->rules.items[group->rules.count] = parent->rules.items[group->rules.count];
    post(ctx, kind, text, length);
    ctx->debug->top++;
    gpu_label(&ctx->stream, GPU_LABEL_PUSH, group->message->text);
}

void gles_PushDebugGroup(struct gles_context *ctx, GLenum source, GLuint id, GLsizei length,
                         const GLchar *text)
{
    struct rule kind = group_kind(source, GL_DEBUG_TYPE_PUSH_GROUP, id);
    if (!is_application(source))
        gles_bad_enum(ctx, "source", source);
    else if (ctx->debug->top == GLES_MAX_DEBUG_GROUP_DEPTH - 1)
        gles_error(ctx, GL_STACK_OVERFLOW, "%d groups are open already", GLES_MAX_DEBUG_GROUP_DEPTH);
    else if (gles_debug_text_length(ctx, text, &length, GLES_MAX_DEBUG_MESSAGE_LENGTH))
        push_group(ctx, &kind, text, length);
}

void gles_PopDebugGroup(struct gles_context *ctx)
{
    if (ctx->debug->top == 0) {
        gles_error(ctx, GL_STACK_UNDERFLOW, "no group is open");
        return;
    }
    struct group *group = &ctx->debug->groups[ctx->debug->top--];
    struct rule kind = group_kind(group->message->source, GL_DEBUG_TYPE_POP_GROUP, group->message->id);
    post(ctx, &kind, group->message->text, group->message->length);
    free_group(group);
    gpu_label(&ctx->stream, GPU_LABEL_POP, "");
}

/* For markers a length of 0 means that the text ends with a zero. */
void gles_InsertEventMarker(struct gles_context *ctx, GLsizei length, const GLchar *marker)
{
    if (marker)
        label_commands(ctx, GPU_LABEL_INSERT, marker, length ? length : -1);
}

void gles_PushGroupMarker(struct gles_context *ctx, GLsizei length, const GLchar *marker)
{
    ctx->debug->marker_depth++;
    label_commands(ctx, GPU_LABEL_PUSH, marker ? marker : "", length ? length : -1);
}

void gles_PopGroupMarker(struct gles_context *ctx)
{
    if (ctx->debug->marker_depth) {
        ctx->debug->marker_depth--;
        gpu_label(&ctx->stream, GPU_LABEL_POP, "");
    }
}
