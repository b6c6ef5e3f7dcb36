/* Takes the reasons for a call's errors and warnings to the log and to KHR_debug, without flooding either. */
#include "gles/core/debug.h"
#include "util/log.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A reason is logged for the first few different texts that one call has for it, and then each time that it
 * has come ten times as often. */
enum { MAX_REASONS = 4, DIFFERENT_TEXTS = 5 };

struct reason {
    GLenum error; /* GL_NO_ERROR for a warning */
    const char *format;
    char text[400];
};

struct history {
    uint64_t count, next_tally, hashes[DIFFERENT_TEXTS];
    uint32_t texts;
};

struct gles_reasons {
    struct reason pending[MAX_REASONS];
    uint32_t count;
    struct map histories; /* by the call and the format */
};

bool gles_is_heard(const struct gles_context *ctx)
{
    return log_enabled(LOG_WARN) || gles_debug_is_on(ctx);
}

bool gles_explain(struct gles_context *ctx, GLenum error, const char *format, ...)
{
    if (!ctx->reasons)
        ctx->reasons = calloc(1, sizeof(*ctx->reasons));
    struct gles_reasons *reasons = ctx->reasons;
    if (!reasons)
        return false;
    /* An error comes last in its call, and matters more than the warnings before it. */
    reasons->count -= reasons->count == MAX_REASONS;
    struct reason *reason = &reasons->pending[reasons->count++];
    reason->error = error;
    reason->format = format;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason->text, sizeof(reason->text), format, arguments);
    va_end(arguments);
    ctx->debug_pending = true;
    return true;
}

/* NULL when memory runs out. */
static struct history *history_of(struct gles_reasons *reasons, const char *call, const char *format)
{
    uint64_t key = hash_bytes((const char *[]){call, format}, 2 * sizeof(call));
    struct history *history = map_get(&reasons->histories, key);
    if (history)
        return history;
    history = calloc(1, sizeof(*history));
    if (!history || !map_put(&reasons->histories, key, history)) {
        free(history);
        return NULL;
    }
    history->next_tally = 10;
    return history;
}

static bool is_new(struct history *history, const char *text)
{
    uint64_t hash = hash_bytes(text, strlen(text));
    for (uint32_t i = 0; i < history->texts; i++) {
        if (history->hashes[i] == hash)
            return false;
    }
    if (history->texts == DIFFERENT_TEXTS)
        return false;
    history->hashes[history->texts++] = hash;
    return true;
}

/* KHR_debug gets every error, as it specifies. A warning may come with each draw, so it gets that as the log
 * does. */
static void deliver(struct gles_context *ctx, const char *call, const struct reason *reason)
{
    struct history *history = history_of(ctx->reasons, call, reason->format);
    bool news = !history || is_new(history, reason->text);
    char text[sizeof(reason->text) + 160], tally[40] = "";
    if (history && ++history->count == history->next_tally) {
        history->next_tally *= 10;
        snprintf(tally, sizeof(tally), " (%llu times so far)", (unsigned long long)history->count);
    }
    if (reason->error)
        snprintf(text, sizeof(text), "%s: %s (%s)", call, reason->text, GLES_NAME(reason->error));
    else
        snprintf(text, sizeof(text), "%s: %s", call, reason->text);
    if (news || *tally)
        log_message(LOG_WARN, "%s%s", text, tally);
    if (reason->error)
        gles_debug_post(ctx, GL_DEBUG_TYPE_ERROR, GL_DEBUG_SEVERITY_HIGH, reason->error, text);
    else if (news)
        gles_debug_post(ctx, GL_DEBUG_TYPE_OTHER, GL_DEBUG_SEVERITY_MEDIUM,
                        (GLuint)hash_bytes(reason->format, strlen(reason->format)), text);
}

void gles_deliver_reasons(struct gles_context *ctx, const char *call)
{
    struct gles_reasons *reasons = ctx->reasons;
    for (uint32_t i = 0; reasons && i < reasons->count; i++)
        deliver(ctx, call, &reasons->pending[i]);
    if (reasons)
        reasons->count = 0;
}

void gles_reasons_free(struct gles_context *ctx)
{
    struct gles_reasons *reasons = ctx->reasons;
    if (!reasons)
        return;
    for (uint32_t i = 0; i < reasons->histories.capacity; i++)
        free(reasons->histories.slots[i].value);
    map_free(&reasons->histories);
    free(reasons);
    ctx->reasons = NULL;
}
