#include "workloads/gl.h"

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct egl_functions egl;
struct gl_functions gl;
struct gl_state state;

static void *open_library(const char *folder, const char *name, int version)
{
    char *path = format_text("%s%s%s.%d", folder, *folder ? "/" : "", name, version);
    if (*folder && access(path, F_OK) != 0)
        *strrchr(path, '.') = '\0';
    void *library = dlopen(path, RTLD_NOW);
    free(path);
    if (!library)
        give_up(STATUS_UNSUPPORTED, "%s", dlerror());
    return library;
}

static void *find_symbol(void *library, const char *name)
{
    void *symbol = dlsym(library, name);
    if (!symbol)
        give_up(STATUS_UNSUPPORTED, "its libraries lack %s", name);
    return symbol;
}

/* A library for ES 2.0 alone lacks the functions of later versions, which workloads ask for first. */
static void load_functions(const char *folder)
{
    void *egl_library = open_library(folder, "libEGL.so", 1),
         *gl_library = open_library(folder, "libGLESv2.so", 2);
#define EGL_FUNCTION(name) egl.name = find_symbol(egl_library, "egl" #name);
#define GL_FUNCTION(name) gl.name = dlsym(gl_library, "gl" #name);
#include "workloads/functions.def"
    find_symbol(gl_library, "glGetString");
}

void require_egl(bool success, const char *function)
{
    if (!success)
        give_up(STATUS_ERROR, "%s failed with 0x%x", function, egl.GetError());
}

bool lists(const char *list, const char *name)
{
    size_t length = strlen(name);
    for (const char *at = list; at && (at = strstr(at, name)); at += length) {
        if (at[length] == ' ' || at[length] == '\0')
            return true;
    }
    return false;
}

void require_extension(const char *list, const char *name)
{
    if (!lists(list, name))
        give_up(STATUS_UNSUPPORTED, "it lacks %s", name);
}

void require_version(int major, int minor)
{
    const char *version = (const char *)gl.GetString(GL_VERSION);
    char *wanted = format_text("OpenGL ES %d.%d", major, minor);
    bool has = strncmp(version, wanted, strlen(wanted)) >= 0;
    free(wanted);
    if (!has)
        give_up(STATUS_UNSUPPORTED, "it lacks OpenGL ES %d.%d", major, minor);
}

/* Needs no window system where the implementation can do without one. */
static void open_display(void)
{
    if (lists(egl.QueryString(EGL_NO_DISPLAY, EGL_EXTENSIONS), "EGL_MESA_platform_surfaceless")) {
        PFNEGLGETPLATFORMDISPLAYEXTPROC get_display = (void *)egl.GetProcAddress("eglGetPlatformDisplayEXT");
        state.display = get_display(EGL_PLATFORM_SURFACELESS_MESA, NULL, NULL);
        if (state.display && egl.Initialize(state.display, NULL, NULL))
            return;
    }
    state.display = egl.GetDisplay(EGL_DEFAULT_DISPLAY);
    require_egl(state.display && egl.Initialize(state.display, NULL, NULL), "eglInitialize");
}

static EGLint config_attribute(EGLConfig config, EGLint name)
{
    EGLint value = 0;
    egl.GetConfigAttrib(state.display, config, name, &value);
    return value;
}

/* RGBA8 with the fewest other buffers, and one that can be bound as a texture if there is any. */
static void choose_config(void)
{
    for (int attempt = 0; attempt < 2; attempt++) {
        const EGLint wanted[][2] = {{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT},
                                    {EGL_RENDERABLE_TYPE, EGL_OPENGL_ES2_BIT},
                                    {EGL_RED_SIZE, 8},
                                    {EGL_ALPHA_SIZE, 8},
                                    {EGL_BIND_TO_TEXTURE_RGBA, attempt ? EGL_DONT_CARE : EGL_TRUE},
                                    {EGL_NONE}};
        EGLConfig configs[256];
        EGLint count = 0;
        require_egl(
            egl.ChooseConfig(state.display, (const EGLint *)wanted, configs, COUNT_OF(configs), &count),
            "eglChooseConfig");
        for (EGLint i = 0; i < count; i++) {
            state.config = configs[i];
            if (config_attribute(state.config, EGL_RED_SIZE) == 8)
                return;
        }
    }
    give_up(STATUS_UNSUPPORTED, "it has no RGBA8 pbuffer config");
}

static EGLContext try_context(EGLContext share)
{
    const EGLint attributes[] = {EGL_CONTEXT_CLIENT_VERSION, state.es_version, EGL_NONE};
    return egl.CreateContext(state.display, state.config, share, attributes);
}

EGLContext create_context(EGLContext share)
{
    EGLContext context = try_context(share);
    require_egl(context, "eglCreateContext");
    return context;
}

EGLSurface create_pbuffer(int size, bool bindable)
{
    if (bindable && !config_attribute(state.config, EGL_BIND_TO_TEXTURE_RGBA))
        give_up(STATUS_UNSUPPORTED, "no config can be bound as a texture");
    const EGLint attributes[][2] = {{EGL_WIDTH, size},
                                    {EGL_HEIGHT, size},
                                    {bindable ? EGL_TEXTURE_FORMAT : EGL_NONE, EGL_TEXTURE_RGBA},
                                    {EGL_TEXTURE_TARGET, EGL_TEXTURE_2D},
                                    {EGL_NONE}};
    EGLSurface surface = egl.CreatePbufferSurface(state.display, state.config, (const EGLint *)attributes);
    require_egl(surface, "eglCreatePbufferSurface");
    return surface;
}

void make_current(EGLSurface surface, EGLContext context)
{
    require_egl(egl.MakeCurrent(state.display, surface, surface, context), "eglMakeCurrent");
}

GLuint create_buffer(GLenum target, size_t size, const void *data, GLenum usage)
{
    GLuint buffer = 0;
    gl.GenBuffers(1, &buffer);
    gl.BindBuffer(target, buffer);
    gl.BufferData(target, (GLsizeiptr)size, data, usage);
    return buffer;
}

GLuint create_vertex_array(void)
{
    GLuint array = 0;
    gl.GenVertexArrays(1, &array);
    gl.BindVertexArray(array);
    return array;
}

void point_at_vertices(const struct vertex *vertices)
{
    const void *texcoords = (const void *)((uintptr_t)vertices + offsetof(struct vertex, u));
    gl.VertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(*vertices), vertices);
    gl.VertexAttribPointer(1, 2, GL_FLOAT, GL_FALSE, sizeof(*vertices), texcoords);
    gl.EnableVertexAttribArray(0);
    gl.EnableVertexAttribArray(1);
}

void prepare_context(void)
{
    float color[4];
    color_floats(background, color);
    gl.ClearColor(color[0], color[1], color[2], color[3]);
    gl.BlendFunc(GL_ONE, GL_ONE);
    create_buffer(GL_ARRAY_BUFFER, sizeof(cells), cells, GL_STATIC_DRAW);
    point_at_vertices(NULL);
}

static const char *open_gl(const char *folder)
{
    static char renderer[TEXT_SIZE];
    load_functions(folder);
    open_display();
    egl.BindAPI(EGL_OPENGL_ES_API);
    choose_config();

    state.surface = create_pbuffer(SURFACE_SIZE, false);
    state.es_version = 3;
    state.context = try_context(EGL_NO_CONTEXT);
    if (!state.context) {
        state.es_version = 2;
        state.context = create_context(EGL_NO_CONTEXT);
    }
    make_current(state.surface, state.context);
    make_shapes();
    prepare_context();
    SET_TEXT(renderer, (const char *)gl.GetString(GL_RENDERER));
    return renderer;
}

static void end_frame(void)
{
    struct color pixel;
    gl.ReadPixels(0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &pixel);
}

static void read_surface(struct picture *picture)
{
    gl.ReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, picture);
    GLenum error = gl.GetError();
    if (error != GL_NO_ERROR)
        give_up(STATUS_ERROR, "a call set GL error 0x%x", error);
}

static void close_gl(void)
{
    make_current(EGL_NO_SURFACE, EGL_NO_CONTEXT);
    egl.Terminate(state.display);
    egl.ReleaseThread();
}

const struct backend gl_backend = {open_gl, end_frame, read_surface, close_gl};

void attach_shader(GLuint program, GLenum type, const char *source)
{
    GLuint shader = gl.CreateShader(type);
    gl.ShaderSource(shader, 1, &source, NULL);
    gl.CompileShader(shader);
    gl.AttachShader(program, shader);
    gl.DeleteShader(shader);
}

void use_linked(GLuint program)
{
    GLint linked = GL_FALSE;
    gl.GetProgramiv(program, GL_LINK_STATUS, &linked);
    if (!linked) {
        char log[TEXT_SIZE] = "";
        gl.GetProgramInfoLog(program, sizeof(log), NULL, log);
        give_up(STATUS_ERROR, "a program does not link: %s", log);
    }
    gl.UseProgram(program);
}

GLuint build_program(const char *vertex_source, const char *fragment_source)
{
    GLuint program = gl.CreateProgram();
    attach_shader(program, GL_VERTEX_SHADER, vertex_source);
    attach_shader(program, GL_FRAGMENT_SHADER, fragment_source);
    gl.BindAttribLocation(program, 0, "position");
    gl.BindAttribLocation(program, 1, "texcoord");
    gl.LinkProgram(program);
    use_linked(program);
    return program;
}

GLuint build_cell_program(const char *fragment_source)
{
    return build_program("attribute vec4 position; void main() { gl_Position = position; }", fragment_source);
}

GLuint build_color_program(GLint *color)
{
    GLuint program = build_cell_program(GLSL(uniform vec4 color; void main() { gl_FragColor = color; }));
    *color = gl.GetUniformLocation(program, "color");
    return program;
}

GLuint build_texture_program(void)
{
    return build_program(
        "attribute vec4 position; attribute vec2 texcoord; varying vec2 uv;"
        "void main() { gl_Position = position; uv = texcoord; }",
        GLSL(uniform sampler2D image; varying vec2 uv; void main() { gl_FragColor = texture2D(image, uv); }));
}

GLuint create_empty_texture(void)
{
    GLuint texture = 0;
    gl.GenTextures(1, &texture);
    gl.BindTexture(GL_TEXTURE_2D, texture);
    gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
    gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
    return texture;
}

GLuint create_texture(int size, const struct color *texels)
{
    GLuint texture = create_empty_texture();
    gl.TexImage2D(GL_TEXTURE_2D, 0, GL_RGBA, size, size, 0, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    return texture;
}

GLuint create_solid_texture(struct color color)
{
    struct color texels[CELL_SIZE * CELL_SIZE];
    for (size_t i = 0; i < COUNT_OF(texels); i++)
        texels[i] = color;
    return create_texture(CELL_SIZE, texels);
}

void require_complete_framebuffer(void)
{
    GLenum status = gl.CheckFramebufferStatus(GL_FRAMEBUFFER);
    if (status != GL_FRAMEBUFFER_COMPLETE)
        give_up(STATUS_UNSUPPORTED, "a framebuffer is incomplete (0x%x)", status);
}

GLuint create_framebuffer(GLenum attachment, GLuint texture)
{
    GLuint framebuffer = 0;
    gl.GenFramebuffers(1, &framebuffer);
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    gl.FramebufferTexture2D(GL_FRAMEBUFFER, attachment, GL_TEXTURE_2D, texture, 0);
    require_complete_framebuffer();
    return framebuffer;
}
