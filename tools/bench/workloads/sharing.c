/* Three ways for one object's pixels to become another's texture. */
#include "workloads/gl.h"

enum { TARGET_SIZE = 64 };

static GLuint color_program, texture_program, framebuffer, textures[PALETTE_SIZE];
static GLint color_uniform;
static EGLSurface pbuffer;

static PFNEGLCREATEIMAGEKHRPROC create_image;
static PFNEGLDESTROYIMAGEKHRPROC destroy_image;
static PFNGLEGLIMAGETARGETTEXTURE2DOESPROC target_texture;

/* The last cell, which these workloads do not reach, becomes the left half of the target. */
static void set_up_programs(void)
{
    struct vertex half[4];
    rect_vertices(half, 0, 0, SURFACE_SIZE / 2, SURFACE_SIZE);
    gl.BufferSubData(GL_ARRAY_BUFFER, sizeof(cells) - sizeof(half), sizeof(half), half);
    color_program = build_color_program(&color_uniform);
    texture_program = build_texture_program();
}

static void clear_to(const float *color)
{
    gl.ClearColor(color[0], color[1], color[2], color[3]);
    gl.Clear(GL_COLOR_BUFFER_BIT);
}

static void begin_frame(void)
{
    float color[4];
    color_floats(background, color);
    clear_to(color);
}

static void draw_target(unsigned color)
{
    gl.Viewport(0, 0, TARGET_SIZE, TARGET_SIZE);
    clear_to(palette[(color + 1) % PALETTE_SIZE]);
    gl.UseProgram(color_program);
    gl.Uniform4fv(color_uniform, 1, palette[color]);
    draw_cell(CELL_COUNT - 1);
}

static void sample_target(unsigned cell)
{
    gl.Viewport(0, 0, SURFACE_SIZE, SURFACE_SIZE);
    gl.UseProgram(texture_program);
    draw_cell(cell);
}

static void set_up_framebuffer(const struct workload *workload)
{
    (void)workload;
    set_up_programs();
    framebuffer = create_framebuffer(GL_COLOR_ATTACHMENT0, create_texture(TARGET_SIZE, NULL));
    gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
}

static void framebuffer_frame(const struct workload *workload, unsigned frame)
{
    begin_frame();
    FOR_EACH_OPERATION(i, color, workload, frame) {
        gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
        draw_target(color);
        gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
        sample_target(i);
    }
}

static void set_up_pbuffer(const struct workload *workload)
{
    (void)workload;
    set_up_programs();
    pbuffer = create_pbuffer(TARGET_SIZE, true);
    create_empty_texture();
}

static void pbuffer_frame(const struct workload *workload, unsigned frame)
{
    begin_frame();
    FOR_EACH_OPERATION(i, color, workload, frame) {
        make_current(pbuffer, state.context);
        draw_target(color);
        make_current(state.surface, state.context);
        require_egl(egl.BindTexImage(state.display, pbuffer, EGL_BACK_BUFFER), "eglBindTexImage");
        sample_target(i);
        require_egl(egl.ReleaseTexImage(state.display, pbuffer, EGL_BACK_BUFFER), "eglReleaseTexImage");
    }
}

static void set_up_images(const struct workload *workload)
{
    require_extension(egl.QueryString(state.display, EGL_EXTENSIONS), "EGL_KHR_gl_texture_2D_image");
    require_extension((const char *)gl.GetString(GL_EXTENSIONS), "GL_OES_EGL_image");
    create_image = (void *)egl.GetProcAddress("eglCreateImageKHR");
    destroy_image = (void *)egl.GetProcAddress("eglDestroyImageKHR");
    target_texture = (void *)egl.GetProcAddress("glEGLImageTargetTexture2DOES");
    build_texture_program();
    for (unsigned i = 0; i < workload->objects; i++)
        textures[i] = create_solid_texture(palette_color(i));
}

static void image_frame(const struct workload *workload, unsigned frame)
{
    static const EGLint attributes[] = {EGL_IMAGE_PRESERVED_KHR, EGL_TRUE, EGL_NONE};
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, source, workload, frame) {
        EGLImageKHR image = create_image(state.display, state.context, EGL_GL_TEXTURE_2D_KHR,
                                         (EGLClientBuffer)(uintptr_t)textures[source], attributes);
        require_egl(image, "eglCreateImageKHR");
        GLuint sibling = create_empty_texture();
        target_texture(GL_TEXTURE_2D, image);
        draw_cell(i);
        gl.DeleteTextures(1, &sibling);
        require_egl(destroy_image(state.display, image), "eglDestroyImageKHR");
    }
}

const struct steps through_framebuffer = {.set_up = set_up_framebuffer, .draw_frame = framebuffer_frame};
const struct steps through_pbuffer = {.set_up = set_up_pbuffer, .draw_frame = pbuffer_frame};
const struct steps through_image = {.set_up = set_up_images, .draw_frame = image_frame};
