/* What all GL objects start with, and the tables that name them. Guarded by the share group's lock. */
#pragma once

#include "util/assertion.h"
#include "util/map.h"

#include <GLES3/gl32.h>

#include <GLES2/gl2ext.h>

struct gles_context;

struct gles_object {
    /* Frees the object; `label` has been freed. The context is any one of the share group. */
    void (*destroy)(struct gles_context *ctx, struct gles_object *object);
    uint32_t references; /* one from its name while it has that, and one from each binding or attachment */
    GLuint name;
    GLenum kind; /* as KHR_debug names it: GL_BUFFER, GL_TEXTURE, GL_SHADER, ... */
    char *label;
};

struct gles_names {
    struct map objects;
    GLuint last;
};

/* The value in the map for a name that was generated and has no object yet. */
extern struct gles_object gles_reserved_name;

static inline void *gles_lookup(const struct gles_names *names, GLuint name)
{
    void *object = map_get(&names->objects, name);
    return object == &gles_reserved_name ? NULL : object;
}

/* Whether the name was generated or has an object. */
static inline bool gles_name_in_use(const struct gles_names *names, GLuint name)
{
    return map_get(&names->objects, name) != NULL;
}

/* The whole of a glGen* call, errors included. False if it failed. */
bool gles_generate_names(struct gles_context *ctx, struct gles_names *names, GLsizei count, GLuint *out);
/* The whole of a glDelete* call. `unbind`, if given, sees each object before its name lets go of it. */
void gles_delete_names(struct gles_context *ctx, struct gles_names *names, GLsizei count, const GLuint *list,
                       void (*unbind)(struct gles_context *ctx, void *object));
void gles_names_free(struct gles_context *ctx, struct gles_names *names);

/* A zeroed object of `size` bytes with one reference, which its name holds; with no table, the caller does.
 * Sets GL_OUT_OF_MEMORY if it returns NULL. */
void *gles_object_create(struct gles_context *ctx, struct gles_names *names, GLuint name, GLenum kind,
                         size_t size, void (*destroy)(struct gles_context *, struct gles_object *));
void gles_object_destroy(struct gles_context *ctx, struct gles_object *object);

/* These take any object whose first member is `object`, or NULL. */
static inline void *gles_ref(void *object)
{
    if (object)
        ((struct gles_object *)object)->references++;
    return object;
}

static inline void gles_unref(struct gles_context *ctx, void *object)
{
    ASSERT(!object || ((struct gles_object *)object)->references);
    if (object && --((struct gles_object *)object)->references == 0)
        gles_object_destroy(ctx, object);
}

static inline GLuint gles_name_of(const void *object)
{
    return object ? ((const struct gles_object *)object)->name : 0;
}

/* Points a counted binding at an object, or at NULL. */
#define GLES_REBIND(ctx, binding, object) \
    do {                                  \
        void *previous_ = (binding);      \
        (binding) = gles_ref(object);     \
        gles_unref(ctx, previous_);       \
    } while (0)
