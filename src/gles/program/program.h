/* Shader and program objects, for the files that implement them. Guarded by the share group's lock. */
#pragma once

#include "gles/core/executable.h"
#include "glsl/compile_queue.h"
#include "util/array.h"

/* A deleted shader or program keeps its name, though not the name's reference, for as long as it is in use.
 */
struct gles_deletable {
    struct gles_object object;
    bool deleted;
};

struct gles_shader {
    struct gles_deletable base;
    enum glsl_stage stage;
    char *source; /* it may hold zero bytes, and one follows it */
    size_t length;
    struct glsl_task *compile; /* the last one, or NULL */
};

/* One element of a uniform. */
struct gles_location {
    uint16_t type;
    bool is_array, is_sampler;
    uint32_t offset;    /* into the default block; of a sampler, its slot */
    uint32_t remaining; /* elements from this one on */
};

/* What a link that succeeded leaves, with the values of its uniforms. */
struct gles_linked {
    struct gles_executable executable;
    struct gles_location *locations;
    uint32_t location_count;
    struct glsl_program *code;
    uint32_t *block_bindings; /* of every block, also of those that have no slot */
    struct map uniforms_by_name;
};

struct gles_program {
    struct gles_deletable base;
    struct gles_shader *shaders[GLSL_STAGE_COUNT];
    ARRAY_OF(struct glsl_attribute_binding) attribute_bindings;
    char **captures;
    size_t capture_count;
    bool capture_separate, binary_retrievable;

    struct glsl_task *pending_link;
    bool link_status, validate_status;
    char *log;
    struct gles_linked *linked; /* outlasts a link that fails, because contexts go on using it */
};

/* shader.c. `kind` is GL_SHADER or GL_PROGRAM. Those that return NULL have set the error. */
void *gles_deletable_create(struct gles_context *ctx, GLenum kind, size_t size,
                            void (*destroy)(struct gles_context *, struct gles_object *));
void *gles_deletable_find(struct gles_context *ctx, GLuint name, GLenum kind);
void gles_deletable_delete(struct gles_context *ctx, GLuint name, GLenum kind);
bool gles_deletable_is(struct gles_context *ctx, GLuint name, GLenum kind);
struct glsl_options gles_compiler_options(const struct gles_context *ctx);
/* The size of a string as queries report it: 0 for none or an empty one. */
GLint gles_string_size(const char *text);

/* program.c. Both finish a pending link, and so may unlock. The second needs one that succeeded. */
struct gles_program *gles_find_program(struct gles_context *ctx, GLuint name);
struct gles_linked *gles_find_linked(struct gles_context *ctx, GLuint name);
/* `log` is copied, and may be NULL. */
void gles_set_program_log(struct gles_program *program, const char *log);

/* linked.c. It copies the code, and returns NULL when memory runs out. The caller holds no lock. */
struct gles_linked *gles_linked_create(struct gpu_device *device, const struct glsl_program *code);
void gles_linked_destroy(struct gles_linked *linked);
/* `name` is `length` bytes, and leaves out an array's last subscript. */
const struct glsl_resource *gles_linked_uniform(const struct gles_linked *linked, const char *name,
                                                size_t length);
/* Works out `samplers_conflict`. */
void gles_check_sampler_units(struct gles_executable *executable);
