/* Shows what vkegl offers on each Vulkan device. The text is made from the JSON report. */
#include "info/sharing.h"
#include "loader/dispatch.h"
#include "support/tool.h"
#include "support/validation.h"

#include <getopt.h>
#include <jansson.h>
#include <stdlib.h>
#include <string.h>
#include <vulkan/vulkan_core.h>

static const char usage[] =
    "usage: vkegl-info [OPTION...]\n"
    "\n"
    "Lists the Vulkan devices, the OpenGL ES version that each gets, its fallbacks, workarounds and "
    "extensions.\n"
    "\n"
    "  -p, --platform NAME  surfaceless (the default), x11 or wayland\n"
    "  -b, --brief          leave out the extensions and dma-buf formats\n"
    "  -j, --json           write JSON\n"
    "  -c, --check          only try the default device, and print nothing if it works\n"
    "  -s, --summary        only open the default device, and print its GL_RENDERER and GL_VERSION\n"
    "  -S, --sharing        only open the default device, and print its render node and what it can share\n"
    "  -h, --help\n"
    "  -V, --version\n"
    "\n"
    "Exit status: 0; or 2 for a wrong command line, 3 for no usable Vulkan driver, 4 for no display.\n";

enum { REPORT_VERSION = 1, TEXT_WIDTH = 100 };

static const struct platform {
    const char *name;
    EGLenum value;
    const char *variable;
} platforms[] = {
    {"surfaceless", EGL_PLATFORM_SURFACELESS_MESA, NULL},
    {"x11", EGL_PLATFORM_X11_KHR, "DISPLAY"},
    {"wayland", EGL_PLATFORM_WAYLAND_KHR, "WAYLAND_DISPLAY"},
};

static const struct platform *platform = platforms;
/* Calls go straight to the core library, so no other libEGL on the search path can answer them. */
static const struct loader_dispatch *const core = &vkegl_dispatch;

static const struct platform *find_platform(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(platforms); i++) {
        if (strcmp(name, platforms[i].name) == 0)
            return &platforms[i];
    }
    quit(EXIT_USAGE, "--platform takes surfaceless, x11 or wayland, not \"%s\"", name);
}

static void quit_without_driver(const char *text, void *unused)
{
    (void)unused;
    quit(EXIT_NO_DRIVER, "%s", text);
}

static void quit_if_default_fails(const struct loader_device *device, void *unused)
{
    if (device->is_default && device->failure)
        quit_without_driver(device->failure, unused);
}

static EGLDisplay open_display(void)
{
    EGLDisplay display = core->eglGetPlatformDisplay(platform->value, EGL_DEFAULT_DISPLAY, NULL);
    if (core->eglInitialize(display, NULL, NULL))
        return display;

    core->survey_devices(&(struct loader_survey){quit_if_default_fails, quit_without_driver, NULL});
    if (!platform->variable)
        quit(EXIT_NO_DRIVER, "EGL does not start; VKEGL_LOG=info says why");
    if (!display)
        quit(EXIT_NO_DISPLAY, "this vkegl was built without %s", platform->name);
    const char *name = getenv(platform->variable);
    if (!name || !*name)
        quit(EXIT_NO_DISPLAY, "there is no %s display: %s is not set", platform->name, platform->variable);
    quit(EXIT_NO_DISPLAY, "no %s display answers at %s=%s", platform->name, platform->variable, name);
}

static json_t *split_words(const char *text)
{
    json_t *words = json_array();
    while (text && *(text += strspn(text, " "))) {
        size_t length = strcspn(text, " ");
        json_array_append_new(words, json_stringn(text, length));
        text += length;
    }
    return words;
}

static const char *gl_string(GLenum name)
{
    return (const char *)core->glGetString(name);
}

static json_t *describe_context(EGLDisplay display, EGLint version)
{
    const EGLint attributes[] = {EGL_CONTEXT_CLIENT_VERSION, version, EGL_NONE};
    EGLContext context = core->eglCreateContext(display, EGL_NO_CONFIG_KHR, EGL_NO_CONTEXT, attributes);
    if (!context || !core->eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context))
        return json_null();
    json_t *api = json_pack("{ss ss so}", "version", gl_string(GL_VERSION), "renderer",
                            gl_string(GL_RENDERER), "extensions", split_words(gl_string(GL_EXTENSIONS)));
    core->eglReleaseThread();
    core->eglDestroyContext(display, context);
    return api;
}

static json_t *describe_workarounds(const struct loader_device *found)
{
    json_t *workarounds = json_array();
    for (uint32_t i = 0; i < found->workaround_count; i++) {
        const struct loader_workaround *row = &found->workarounds[i];
        json_array_append_new(workarounds,
                              json_pack("{ss ss ss sb sb sb}", "name", row->name, "fault", row->fault,
                                        "effect", row->effect, "reported_only", row->reported_only, "on",
                                        row->on, "forced", row->forced));
    }
    return workarounds;
}

static void add_device(const struct loader_device *found, void *devices)
{
    json_t *fallbacks = json_array();
    for (uint32_t i = 0; i < found->fallback_count; i++) {
        const struct loader_fallback *fallback = &found->fallbacks[i];
        json_array_append_new(fallbacks, json_pack("{ss ss sb}", "name", fallback->name, "effect",
                                                   fallback->effect, "forced", fallback->forced));
    }
    uint32_t version = found->vulkan_version;
    json_t *vulkan = json_sprintf("%u.%u.%u", VK_API_VERSION_MAJOR(version), VK_API_VERSION_MINOR(version),
                                  VK_API_VERSION_PATCH(version));
    json_array_append_new(
        devices,
        json_pack("{si ss ss so sb ss? ss? so ss? sI sI so}", "index", (int)found->index, "name", found->name,
                  "type", found->type, "vulkan", vulkan, "default", found->is_default, "failure",
                  found->failure, "version_reason", found->version_reason, "fallbacks", fallbacks, "driver",
                  found->driver, "vendor_id", (json_int_t)found->vendor_id, "driver_version",
                  (json_int_t)found->driver_version, "workarounds", describe_workarounds(found)));
}

static const char *text_of(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

static void add_apis(json_t *device, size_t index)
{
    char *number = format_text("%zu", index);
    setenv("VKEGL_DEVICE", number, 1);
    free(number);
    EGLDisplay display = open_display();
    json_object_set_new(device, "egl",
                        json_pack("{ss so}", "version", core->eglQueryString(display, EGL_VERSION),
                                  "extensions", split_words(core->eglQueryString(display, EGL_EXTENSIONS))));
    json_object_set_new(device, "gles", describe_context(display, 2));
    json_object_set_new(device, "gles1", describe_context(display, 1));
    json_object_set_new(device, "sharing", describe_sharing(display));
    core->eglTerminate(display);
}

static json_t *gather(void)
{
    json_t *devices = json_array();
    core->survey_devices(&(struct loader_survey){add_device, quit_without_driver, devices});
    for (size_t i = 0; i < json_array_size(devices); i++) {
        if (!text_of(json_array_get(devices, i), "failure"))
            add_apis(json_array_get(devices, i), i);
    }
    return json_pack("{si ss ss ss so so}", "version", REPORT_VERSION, "vkegl", VKEGL_VERSION, "libraries",
                     library_folder(), "platform", platform->name, "client_extensions",
                     split_words(core->eglQueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS)), "devices", devices);
}

static void print_extensions(const char *title, const json_t *words)
{
    printf("  %s extensions (%zu):", title, json_array_size(words));
    for (size_t i = 0, column = TEXT_WIDTH; i < json_array_size(words); i++) {
        const char *word = json_string_value(json_array_get(words, i));
        if (column + 1 + strlen(word) > TEXT_WIDTH)
            column = (size_t)printf("\n   ") - 1;
        column += (size_t)printf(" %s", word);
    }
    putchar('\n');
}

/* One that is forced off is shown too, since the fault may then be met. */
static void print_workarounds(const json_t *workarounds)
{
    bool any = false;
    printf("  Workarounds:");
    for (size_t i = 0; i < json_array_size(workarounds); i++) {
        const json_t *row = json_array_get(workarounds, i);
        bool on = json_is_true(json_object_get(row, "on")),
             forced = json_is_true(json_object_get(row, "forced"));
        if (!on && !forced)
            continue;
        any = true;
        printf("\n    %s: %s%s\n      %s fault: %s", text_of(row, "name"),
               on ? text_of(row, "effect") : "off", forced ? " (VKEGL_WORKAROUNDS)" : "",
               json_is_true(json_object_get(row, "reported_only")) ? "reported" : "known",
               text_of(row, "fault"));
    }
    puts(any ? "" : " none");
}

static void print_device(const json_t *device, size_t number, bool brief)
{
    printf("\nDevice %zu%s: %s\n", number,
           json_is_true(json_object_get(device, "default")) ? " (default)" : "", text_of(device, "name"));
    printf("  Vulkan %s, %s\n", text_of(device, "vulkan"), text_of(device, "type"));
    if (text_of(device, "driver"))
        printf("  Driver: %s\n", text_of(device, "driver"));
    if (text_of(device, "failure")) {
        printf("  Not usable: %s\n", text_of(device, "failure"));
        return;
    }

    const json_t *egl = json_object_get(device, "egl"), *gles = json_object_get(device, "gles"),
                 *gles1 = json_object_get(device, "gles1");
    const char *reason = text_of(device, "version_reason");
    printf("  EGL %s\n", text_of(egl, "version"));
    if (json_is_object(gles))
        printf("  %s: %s\n", text_of(gles, "version"),
               reason ? reason : "the device has all that vkegl's highest version needs");
    if (json_is_object(gles1))
        printf("  %s\n", text_of(gles1, "version"));

    const json_t *fallbacks = json_object_get(device, "fallbacks");
    printf("  Fallbacks in use:%s\n", json_array_size(fallbacks) ? "" : " none");
    for (size_t i = 0; i < json_array_size(fallbacks); i++) {
        const json_t *fallback = json_array_get(fallbacks, i);
        printf("    %-19s %s%s\n", text_of(fallback, "name"), text_of(fallback, "effect"),
               json_is_true(json_object_get(fallback, "forced")) ? " (VKEGL_DISABLE)" : "");
    }
    print_workarounds(json_object_get(device, "workarounds"));

    print_render_node(json_object_get(device, "sharing"));

    if (!brief) {
        print_dma_buf_formats(json_object_get(device, "sharing"));
        print_extensions("EGL", json_object_get(egl, "extensions"));
        print_extensions("OpenGL ES", json_object_get(gles, "extensions"));
        print_extensions("OpenGL ES 1.1", json_object_get(gles1, "extensions"));
    }
}

static void print_report(const json_t *report, bool brief)
{
    printf("vkegl %s in %s, on the %s platform\n", VKEGL_VERSION, library_folder(), platform->name);
    if (!brief)
        print_extensions("EGL client", json_object_get(report, "client_extensions"));
    const json_t *devices = json_object_get(report, "devices");
    for (size_t i = 0; i < json_array_size(devices); i++)
        print_device(json_array_get(devices, i), i, brief);
}

static void print_summary(void)
{
    EGLDisplay display = open_display();
    json_t *gles = describe_context(display, 2);
    if (!json_is_object(gles))
        quit(EXIT_NO_DRIVER, "no context can be made; VKEGL_LOG=info says why");
    printf("%s\n%s\n", text_of(gles, "renderer"), text_of(gles, "version"));
    json_decref(gles);
    core->eglTerminate(display);
}

/* The extensions by which buffers and fences cross to other processes and devices. */
static void add_sharing_words(json_t *kept, json_t *words)
{
    static const char *const marks[] = {"dma_buf", "native_fence", "native_buffer", "_fd"};
    for (size_t i = 0; i < json_array_size(words); i++) {
        for (size_t m = 0; m < COUNT_OF(marks); m++) {
            if (strstr(json_string_value(json_array_get(words, i)), marks[m]))
                json_array_append(kept, json_array_get(words, i));
        }
    }
}

static void show_sharing(bool as_json)
{
    EGLDisplay display = open_display();
    json_t *sharing = describe_sharing(display), *gles = describe_context(display, 2),
           *extensions = json_array();
    json_t *egl = split_words(core->eglQueryString(display, EGL_EXTENSIONS));
    add_sharing_words(extensions, egl);
    add_sharing_words(extensions, json_object_get(gles, "extensions"));
    json_object_set_new(sharing, "extensions", extensions);
    if (as_json) {
        json_dumpf(sharing, stdout, JSON_INDENT(2));
        putchar('\n');
    } else {
        print_render_node(sharing);
        print_extensions("Sharing", extensions);
        print_dma_buf_formats(sharing);
    }
    json_decref(egl);
    json_decref(gles);
    json_decref(sharing);
    core->eglTerminate(display);
}

int main(int argc, char **argv)
{
    static const struct option options[] = {
        {"platform", required_argument, NULL, 'p'},
        {"brief", no_argument, NULL, 'b'},
        {"json", no_argument, NULL, 'j'},
        {"check", no_argument, NULL, 'c'},
        {"summary", no_argument, NULL, 's'},
        {"sharing", no_argument, NULL, 'S'},
        {"help", no_argument, NULL, 'h'},
        {"version", no_argument, NULL, 'V'},
        {0},
    };
    bool brief = false, json = false, check = false, summary = false, sharing = false;
    for (int option; (option = getopt_long(argc, argv, "p:bjcsShV", options, NULL)) != -1;) {
        if (option == 'p')
            platform = find_platform(optarg);
        else if (option == 'b')
            brief = true;
        else if (option == 'j')
            json = true;
        else if (option == 'c')
            check = true;
        else if (option == 's')
            summary = true;
        else if (option == 'S')
            sharing = true;
        else
            quit_for_option(option, usage);
    }
    if (optind < argc)
        quit(EXIT_USAGE, "takes no argument such as \"%s\"; --help lists the options", argv[optind]);

    const char *layer_failure = validation_layer_failure();
    if (layer_failure)
        quit(EXIT_NO_DRIVER, "%s", layer_failure);
    if (check) {
        core->eglTerminate(open_display());
        return EXIT_SUCCESS;
    }

    if (summary) {
        print_summary();
        return EXIT_SUCCESS;
    }

    if (sharing) {
        show_sharing(json);
        return EXIT_SUCCESS;
    }

    json_t *report = gather();
    if (!report)
        quit(EXIT_FAILURE, "out of memory");
    if (json) {
        json_dumpf(report, stdout, JSON_INDENT(2));
        putchar('\n');
    } else {
        print_report(report, brief);
    }
    json_decref(report);
    return EXIT_SUCCESS;
}
