#include "glsl/dump.h"

#include "glsl/language/versions.h"
#include "util/env.h"
#include "util/log.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const char *module_suffix(const struct glsl_program *program, int module)
{
    static const char *const others[] = {[GLSL_MODULE_FEEDBACK] = ".feedback.vert",
                                         [GLSL_MODULE_CAPTURE] = ".feedback.comp",
                                         [GLSL_MODULE_FETCH] = ".fetch.frag",
                                         [GLSL_MODULE_FETCH_SAMPLES] = ".fetch-samples.frag"};
    if (module == GLSL_MODULE_FEEDBACK && (program->stages & BIT(GLSL_GEOMETRY)))
        return ".feedback.geom";
    if (module == GLSL_MODULE_FEEDBACK && (program->stages & BIT(GLSL_TESS_EVALUATION)))
        return ".feedback.tese";
    return module < GLSL_STAGE_COUNT ? language_stages[module].suffix : others[module];
}

const char *dump_folder(void)
{
    return env_get("VKEGL_DUMP");
}

static void write_file(const char *folder, struct digest key, const char *module, const char *suffix,
                       const void *data, size_t size)
{
    char path[PATH_MAX];
    if (snprintf(path, sizeof(path), "%s/%016" PRIx64 "%s%s", folder, key.high, module, suffix) >= PATH_MAX)
        return;
    mkdir(folder, 0777);
    int file = open(path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK, 0666);
    if (file < 0 || write(file, data, size) != (ssize_t)size)
        log_message(LOG_WARN, "cannot write %s (error %d)", path, errno);
    if (file >= 0)
        close(file);
}

#ifdef VKEGL_HAVE_SPIRV_CROSS
#include <spirv_cross/spirv_cross_c.h>

#define CROSS_FUNCTIONS(F)              \
    F(context_create)                   \
    F(context_destroy)                  \
    F(context_parse_spirv)              \
    F(context_create_compiler)          \
    F(compiler_create_compiler_options) \
    F(compiler_options_set_bool)        \
    F(compiler_options_set_uint) F(compiler_install_compiler_options) F(compiler_compile)

struct cross {
#define DECLARE(name) __typeof__(&spvc_##name) name;
    CROSS_FUNCTIONS(DECLARE)
};

static bool find_functions(struct cross *cross, void *library)
{
    bool found = true;
#define FIND(name) found &= (cross->name = (__typeof__(cross->name))dlsym(library, "spvc_" #name)) != NULL;
    CROSS_FUNCTIONS(FIND)
    return found;
}

/* The text belongs to the context. */
static const char *decompile(const struct cross *cross, spvc_context context, const uint32_t *words,
                             size_t count)
{
    spvc_parsed_ir parsed;
    spvc_compiler compiler;
    spvc_compiler_options options;
    const char *text;
    bool failed =
        cross->context_parse_spirv(context, words, count, &parsed) ||
        cross->context_create_compiler(context, SPVC_BACKEND_GLSL, parsed, SPVC_CAPTURE_MODE_TAKE_OWNERSHIP,
                                       &compiler) ||
        cross->compiler_create_compiler_options(compiler, &options) ||
        cross->compiler_options_set_uint(options, SPVC_COMPILER_OPTION_GLSL_VERSION, 450) ||
        cross->compiler_options_set_bool(options, SPVC_COMPILER_OPTION_GLSL_VULKAN_SEMANTICS, SPVC_TRUE) ||
        cross->compiler_install_compiler_options(compiler, options) ||
        cross->compiler_compile(compiler, &text);
    return failed ? NULL : text;
}

static void write_readable(const char *folder, struct digest key, const char *module, const uint32_t *words,
                           size_t count)
{
    void *library = dlopen("libspirv-cross-c-shared.so.0", RTLD_NOW | RTLD_LOCAL | RTLD_NODELETE);
    struct cross cross;
    spvc_context context;
    if (library && find_functions(&cross, library) && cross.context_create(&context) == SPVC_SUCCESS) {
        const char *text = decompile(&cross, context, words, count);
        if (text)
            write_file(folder, key, module, ".glsl", text, strlen(text));
        cross.context_destroy(context);
    } else {
        log_message(LOG_INFO, "dumps have no readable GLSL without libspirv-cross-c-shared.so.0");
    }
    if (library)
        dlclose(library);
}
#else
#define write_readable(...) ((void)0)
#endif

void dump_source(const char *folder, struct digest key, enum glsl_stage stage, const char *source,
                 size_t length)
{
    write_file(folder, key, language_stages[stage].suffix, "", source, length);
}

void dump_result(const char *folder, struct digest key, const struct glsl_result *result)
{
    if (result->log)
        write_file(folder, key, "", ".log", result->log, strlen(result->log));
    for (int i = 0; result->program && i < GLSL_MODULE_COUNT; i++) {
        const uint32_t *words = GLSL_ITEMS(result->program, uint32_t, modules[i]);
        size_t count = result->program->modules[i].count;
        if (count) {
            const char *suffix = module_suffix(result->program, i);
            write_file(folder, key, suffix, ".spv", words, count * sizeof(*words));
            write_readable(folder, key, suffix, words, count);
        }
    }
}
