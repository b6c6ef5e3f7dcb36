#include "gles/core/context.h"

#include <stdlib.h>

struct gles_object gles_reserved_name;

static GLuint next_name(struct gles_names *names)
{
    do
        names->last++;
    while (!names->last || gles_name_in_use(names, names->last));
    return names->last;
}

bool gles_generate_names(struct gles_context *ctx, struct gles_names *names, GLsizei count, GLuint *out)
{
    if (count < 0)
        return gles_negative(ctx, "count", count);
    for (GLsizei i = 0; i < count; i++) {
        GLuint name = next_name(names);
        if (!map_put(&names->objects, name, &gles_reserved_name)) {
            for (GLsizei j = 0; j < i; j++) {
                map_remove(&names->objects, out[j]);
                out[j] = 0;
            }
            return gles_out_of_memory(ctx);
        }
        out[i] = name;
    }
    return true;
}

void gles_delete_names(struct gles_context *ctx, struct gles_names *names, GLsizei count, const GLuint *list,
                       void (*unbind)(struct gles_context *ctx, void *object))
{
    if (count < 0)
        gles_negative(ctx, "count", count);
    for (GLsizei i = 0; i < count; i++) {
        void *object = gles_lookup(names, list[i]);
        if (object && unbind)
            unbind(ctx, object);
        map_remove(&names->objects, list[i]);
        gles_unref(ctx, object);
    }
}

void gles_names_free(struct gles_context *ctx, struct gles_names *names)
{
    /* An object may look at the table as it goes. */
    struct map objects = names->objects;
    *names = (struct gles_names){0};
    for (uint32_t i = 0; i < objects.capacity; i++) {
        if (objects.slots[i].value != &gles_reserved_name)
            gles_unref(ctx, objects.slots[i].value);
    }
    map_free(&objects);
}

void *gles_object_create(struct gles_context *ctx, struct gles_names *names, GLuint name, GLenum kind,
                         size_t size, void (*destroy)(struct gles_context *, struct gles_object *))
{
    struct gles_object *object = calloc(1, size);
    if (!object || (names && !map_put(&names->objects, name, object))) {
        free(object);
        gles_out_of_memory(ctx);
        return NULL;
    }
    *object = (struct gles_object){.destroy = destroy, .references = 1, .name = name, .kind = kind};
    return object;
}

void gles_object_destroy(struct gles_context *ctx, struct gles_object *object)
{
    free(object->label);
    object->label = NULL;
    object->destroy(ctx, object);
}
