/* Shader, program and program pipeline objects, for the files that implement them. Guarded by the share
 * group's lock. */
#pragma once

#include "gles/core/executable.h"
#include "glsl/compile_queue.h"
#include "gpu/pipeline.h"
#include "util/array.h"

enum {
    GLES_DRAW_STAGES = BIT(GLSL_VERTEX) | BIT(GLSL_FRAGMENT), /* that every draw needs */
    GLES_TESSELLATION_STAGES = BIT(GLSL_TESS_CONTROL) | BIT(GLSL_TESS_EVALUATION),
};

#define GLES_NOT_SEPARABLE "a program in the pipeline has been linked again, without GL_PROGRAM_SEPARABLE"

/* What GL calls each stage. */
extern const struct gles_stage_names {
    GLenum shader, bit, referenced_by;
} gles_stage_names[GLSL_STAGE_COUNT];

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
    uint16_t type; /* 0 in a gap between explicit locations */
    bool is_array, is_opaque;
    uint32_t offset;    /* into the default block; of a sampler or an image, its binding */
    uint32_t remaining; /* elements from this one on */
};

/* What a link that succeeded leaves, with the values of its uniforms. */
struct gles_linked {
    struct gles_executable executable;
    struct gles_location *locations;
    uint32_t location_count;
    uint32_t dirty_too; /* GLES_DIRTY_STAGES, once some combination copies its values */
    const struct glsl_program *code;
    uint32_t *block_bindings;             /* of every block, also of those that have no slot */
    struct map uniforms_by_name;          /* an array is there with and without its "[0]" */
    struct gles_combination *combination; /* that owns it, or NULL if a program does */
};

struct gles_named_locations {
    ARRAY_OF(struct glsl_attribute_binding) list;
};

struct gles_program {
    struct gles_deletable base;
    struct gles_shader *shaders[GLSL_STAGE_COUNT];
    struct gles_named_locations attribute_bindings, output_bindings;
    char **captures;
    size_t capture_count;
    bool capture_separate, binary_retrievable, separable;

    struct gles_link_job *pending_link;
    bool link_status, validate_status;
    char *log;
    struct gles_linked *linked; /* outlasts a link that fails, because contexts go on using it */
};

/* Each program that it points to has been linked at some time, and holds a reference. */
struct gles_program_pipeline {
    struct gles_object object;
    struct gles_program *programs[GLSL_STAGE_COUNT], *active;
    bool validate_status;
    char *log;
};

/* shader.c. `kind` is GL_SHADER or GL_PROGRAM. Those that return NULL have set the error. */
void *gles_deletable_create(struct gles_context *ctx, GLenum kind, size_t size,
                            void (*destroy)(struct gles_context *, struct gles_object *));
void *gles_deletable_find(struct gles_context *ctx, GLuint name, GLenum kind);
void gles_deletable_delete(struct gles_context *ctx, GLuint name, GLenum kind);
bool gles_deletable_is(struct gles_context *ctx, GLuint name, GLenum kind);
/* Bits of enum glsl_stage, for those that the context has. */
uint32_t gles_offered_stages(const struct gles_context *ctx);
/* The stage of that type of shader, or -1 if the context has none. */
int gles_stage_of(const struct gles_context *ctx, GLenum type);
struct glsl_options gles_compiler_options(const struct gles_context *ctx);
/* The size of a string as queries report it: 0 for none or an empty one. */
GLint gles_string_size(const char *text);

/* program.c. Both finish a pending link, and so may unlock. The second needs one that succeeded. */
struct gles_program *gles_find_program(struct gles_context *ctx, GLuint name);
struct gles_linked *gles_find_linked(struct gles_context *ctx, GLuint name);
/* Replaces an info log with a copy of `text`, which may be NULL. */
void gles_set_log(char **log, const char *text);

/* linked.c. It copies the code, and returns NULL when memory runs out. The caller holds no lock. */
struct gles_linked *gles_linked_create(struct gpu_device *device, const struct glsl_program *code);
void gles_linked_destroy(struct gles_linked *linked);
/* The resource whose name is the first `length` bytes of `name`, or those and "[0]"; or NULL. */
const struct glsl_resource *gles_find_resource(const struct gles_linked *linked,
                                               enum glsl_interface interface, const char *name,
                                               size_t length);
/* Gives the block slots their values from `block_bindings`. */
void gles_bind_blocks(struct gles_linked *linked);
/* Works out `samplers_conflict`. */
void gles_check_sampler_units(struct gles_executable *executable);

/* link_job.c. A job is counted. It takes over the task, and is NULL if that is or memory runs out. */
struct gles_link_job *gles_link_job_start(struct gles_context *ctx, struct glsl_task *task);
struct gles_link_job *gles_link_job_ref(struct gles_link_job *job);
/* Takes NULL too. */
void gles_link_job_unref(struct gles_link_job *job);
/* Until it has a result, for which the driver need not have finished. The caller holds no lock. */
void gles_link_job_wait(struct gles_link_job *job);
/* Hands that over, once. The log lasts as long as the job. With neither, memory has run out. */
struct gles_linked *gles_link_job_take(struct gles_link_job *job, const char **log);
/* Starts the driver's compiles for what no other thread has yet. The caller holds no lock. */
void gles_prepare_linked(const struct gles_linked *linked, struct gpu_forecast forecast);
/* Whether those have ended too. The second takes NULL too. */
bool gles_link_job_is_ready(struct gles_link_job *job);
bool gles_linked_is_ready(const struct gles_linked *linked);

/* pipeline.c. NULL, with the error set, unless the name was generated. It makes the object if need be. */
struct gles_program_pipeline *gles_find_program_pipeline(struct gles_context *ctx, GLuint name);

/* stages.c. For any change to the context's program or pipeline, or to what they hold. */
void gles_select_programs(struct gles_context *ctx);
/* These two give an info log that says why a draw must fail, or NULL. `stages` has bits of enum glsl_stage.
 */
const char *gles_check_stages(uint32_t stages);
/* `*executable` is what draws would run, or NULL if the pipeline has no stage for them. It and the log last
 * until the context next unlocks. May unlock. */
const char *gles_check_program_pipeline(struct gles_context *ctx,
                                        const struct gles_program_pipeline *pipeline,
                                        struct gles_executable **executable);

/* combination.c. `members` has NULL for each stage that is left out. The result is the context's link of
 * their stages, or NULL and the log of its failure. With neither, it has unlocked to link, and must be asked
 * again. */
struct gles_linked *gles_combine(struct gles_context *ctx,
                                 struct gles_linked *const members[GLSL_STAGE_COUNT], const char **log);
/* Copies in the members' uniforms, sampler units and block bindings. Returns dirty bits for what changed. */
uint32_t gles_follow_members(struct gles_combination *combination);
/* Drops the context's combinations that have that member; with NULL, all of them. */
void gles_forget_combinations(struct gles_context *ctx, const struct gles_linked *member);

/* resources.c. What queries see of a program: nothing, unless it is linked and has all of those stages. */
const struct gles_linked *gles_listed(const struct gles_program *program, uint32_t stages);
/* `parameter` is one of glGetProgramInterfaceiv's. */
GLint gles_summarize(const struct glsl_program *code, enum glsl_interface interface, GLenum parameter);
