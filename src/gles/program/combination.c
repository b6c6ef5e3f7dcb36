/* The programs of a pipeline, linked again as one, so that draws know of only one kind of executable. The
 * members keep the values of their uniforms, and a table copies them over before a draw.
 *
 * A context keeps its combinations, failures too, for as long as their members stay linked as they were. */
#include "gles/program/program.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_COMBINATIONS = 512 };

struct copy {
    void *to;
    const void *from;
    uint32_t size, dirty;
};

struct gles_combination {
    struct gles_linked *members[GLSL_STAGE_COUNT];
    struct gles_linked *linked; /* NULL while it is being linked, and if that failed */
    char *log;                  /* of a failure */
    ARRAY_OF(struct copy) copies;
};

static void drop(struct gles_context *ctx, uint64_t key)
{
    struct gles_combination *combination = map_remove(&ctx->combinations, key);
    if (!combination)
        return;
    if (combination->linked && ctx->executable == &combination->linked->executable) {
        ctx->executable = NULL;
        gles_dirty(ctx, GLES_DIRTY_PROGRAM | GLES_DIRTY_STAGES);
    }
    gles_linked_destroy(combination->linked);
    free(combination->copies.items);
    free(combination->log);
    free(combination);
}

static bool has_member(const struct gles_combination *combination, const struct gles_linked *member)
{
    bool has = false;
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        has |= combination->members[i] == member;
    return has;
}

void gles_forget_combinations(struct gles_context *ctx, const struct gles_linked *member)
{
    for (uint32_t i = 0; i < ctx->combinations.capacity; i++) {
        /* A removal can move a later entry into the slot. */
        const struct map_slot *slot = &ctx->combinations.slots[i];
        while (slot->value && (!member || has_member(slot->value, member)))
            drop(ctx, slot->key);
    }
}

/* Any one will do. To drop the oldest would miss every time, for a frame that goes through too many. */
static void make_room(struct gles_context *ctx, uint64_t key)
{
    const struct map *map = &ctx->combinations;
    drop(ctx, key); /* of other members with the same hash */
    for (uint32_t i = map_home(map, key); map->count >= MAX_COMBINATIONS; i = (i + 1) % map->capacity) {
        if (map->slots[i].value)
            drop(ctx, map->slots[i].key);
    }
}

/* ---- Following the members' values ---- */

static bool add_copy(struct gles_combination *combination, struct copy copy)
{
    if (combination->copies.count) {
        struct copy *last = &combination->copies.items[combination->copies.count - 1];
        if (last->dirty == copy.dirty && (char *)last->to + last->size == copy.to &&
            (const char *)last->from + last->size == copy.from) {
            last->size += copy.size;
            return true;
        }
    }
    return ARRAY_PUSH(&combination->copies, copy);
}

/* The same uniform or block in the member that it came from, or NULL if no stage uses it. */
static const struct glsl_resource *find_twin(const struct gles_combination *combination,
                                             enum glsl_interface interface,
                                             const struct glsl_resource *resource,
                                             const struct gles_linked **member)
{
    const char *name = glsl_string(combination->linked->code, resource->name);
    *member = resource->stages ? combination->members[__builtin_ctz(resource->stages)] : NULL;
    return *member ? gles_find_resource(*member, interface, name, strlen(name)) : NULL;
}

/* Images, counters and storage blocks need no copy, as only their layouts can bind them. */
static bool add_uniform(struct gles_combination *combination, const struct glsl_resource *uniform)
{
    const struct glsl_basic_type *type = glsl_find_type(uniform->type);
    const struct gles_linked *member;
    const struct glsl_resource *twin = find_twin(combination, GLSL_UNIFORMS, uniform, &member);
    if (!twin || twin->location < 0 || twin->type != uniform->type || uniform->block >= 0 || type->image)
        return true;
    const struct gles_executable *to = &combination->linked->executable, *from = &member->executable;
    uint32_t elements = MIN(uniform->size, twin->size);
    if (!type->target) {
        /* In std140, each column and element starts a vector of 16 bytes. */
        uint32_t size = (elements * type->columns - 1) * 16 + type->rows * sizeof(GLfloat);
        return add_copy(combination, (struct copy){to->uniforms + uniform->offset,
                                                   from->uniforms + twin->offset, size, GLES_DIRTY_UNIFORMS});
    }
    bool added = true;
    for (uint32_t i = 0; added && i < elements; i++)
        added = add_copy(combination, (struct copy){&to->samplers[uniform->offset + i].unit,
                                                    &from->samplers[twin->offset + i].unit,
                                                    sizeof(to->samplers->unit), GLES_DIRTY_TEXTURES});
    return added;
}

static bool list_copies(struct gles_combination *combination)
{
    const struct gles_linked *linked = combination->linked, *member;
    bool listed = true;
    GLSL_EACH(struct glsl_resource, uniform, linked->code, resources[GLSL_UNIFORMS])
        listed = listed && add_uniform(combination, uniform);
    uint32_t *binding = linked->block_bindings;
    GLSL_EACH(struct glsl_resource, block, linked->code, resources[GLSL_UNIFORM_BLOCKS]) {
        const struct glsl_resource *twin = find_twin(combination, GLSL_UNIFORM_BLOCKS, block, &member);
        if (twin) {
            const uint32_t *from =
                member->block_bindings + (twin - glsl_resources(member->code, GLSL_UNIFORM_BLOCKS));
            listed = listed &&
                     add_copy(combination, (struct copy){binding, from, sizeof(*from), GLES_DIRTY_BLOCKS});
        }
        binding++;
    }
    return listed;
}

uint32_t gles_follow_members(struct gles_combination *combination)
{
    uint32_t dirty = 0;
    for (size_t i = 0; i < combination->copies.count; i++) {
        const struct copy *copy = &combination->copies.items[i];
        if (memcmp(copy->to, copy->from, copy->size) != 0) {
            memcpy(copy->to, copy->from, copy->size);
            dirty |= copy->dirty;
        }
    }
    if (dirty & GLES_DIRTY_TEXTURES)
        gles_check_sampler_units(&combination->linked->executable);
    if (dirty & GLES_DIRTY_BLOCKS)
        gles_bind_blocks(combination->linked);
    return dirty;
}

/* ---- Linking ---- */

/* Unlocks. With neither a result nor a log, memory has run out. */
static struct gles_linked *link_members(struct gles_context *ctx,
                                        struct gles_linked *const members[GLSL_STAGE_COUNT], char **log)
{
    const struct glsl_program *codes[GLSL_STAGE_COUNT];
    for (int i = 0; i < GLSL_STAGE_COUNT; i++)
        codes[i] = members[i] ? members[i]->code : NULL;
    struct glsl_options options = gles_compiler_options(ctx);
    struct glsl_task *task = glsl_start_combined_link(&ctx->device->blobs, &options, codes);
    if (!task)
        return NULL;
    gpu_unlock(&ctx->stream);
    const struct glsl_result *result = glsl_task_wait(task);
    struct gles_linked *linked = result->program ? gles_linked_create(ctx->device, result->program) : NULL;
    gles_set_log(log, result->program ? NULL : result->log);
    glsl_task_unref(task);
    gpu_relock(&ctx->stream);
    return linked;
}

/* The entry goes in first, so that a thread that relinks a member meanwhile drops it. False if memory ran
 * out.
 */
static bool add_combination(struct gles_context *ctx, uint64_t key,
                            struct gles_linked *const members[GLSL_STAGE_COUNT])
{
    make_room(ctx, key);
    struct gles_combination *combination = calloc(1, sizeof(*combination));
    if (!combination || !map_put(&ctx->combinations, key, combination)) {
        free(combination);
        return false;
    }
    for (int i = 0; i < GLSL_STAGE_COUNT; i++) {
        combination->members[i] = members[i];
        if (members[i])
            members[i]->dirty_too = GLES_DIRTY_STAGES;
    }
    char *log = NULL;
    struct gles_linked *linked = link_members(ctx, members, &log);
    if (!map_get(&ctx->combinations, key)) {
        gles_linked_destroy(linked);
        free(log);
        return true;
    }
    combination->linked = linked;
    combination->log = log;
    if (linked)
        linked->combination = combination;
    if (linked ? list_copies(combination) : log != NULL)
        return true;
    drop(ctx, key);
    return false;
}

struct gles_linked *gles_combine(struct gles_context *ctx,
                                 struct gles_linked *const members[GLSL_STAGE_COUNT], const char **log)
{
    const size_t size = sizeof(struct gles_linked *[GLSL_STAGE_COUNT]);
    uint64_t key = hash_bytes(members, size);
    const struct gles_combination *known = map_get(&ctx->combinations, key);
    if (known && memcmp(known->members, members, size) == 0) {
        *log = known->log;
        return known->linked;
    }
    *log =
        add_combination(ctx, key, members) || gles_out_of_memory(ctx) ? NULL : "ERROR: memory has run out\n";
    return NULL;
}
