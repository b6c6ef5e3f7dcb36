/* A frame with 4 samples a pixel: drawn to renderbuffers, resolved to the surface, and then dropped. */
#include "workloads/gl.h"

enum { SAMPLES = 4, STRIPE = 8, STRIPES = SURFACE_SIZE / STRIPE, COVERED = 5 };

static GLuint framebuffer;
static GLint color_uniform, place_uniform;

static void attach_samples(GLenum attachment, GLenum format)
{
    GLuint renderbuffer = 0;
    gl.GenRenderbuffers(1, &renderbuffer);
    gl.BindRenderbuffer(GL_RENDERBUFFER, renderbuffer);
    gl.RenderbufferStorageMultisample(GL_RENDERBUFFER, SAMPLES, format, SURFACE_SIZE, SURFACE_SIZE);
    gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, renderbuffer);
}

/* A stripe ends in the middle of a pixel, which only a true resolve gives the mean of two colours. */
static void set_up(const struct workload *workload)
{
    (void)workload;
    GLint most = 0;
    require_version(3, 0);
    gl.GetIntegerv(GL_MAX_SAMPLES, &most);
    if (most < SAMPLES)
        give_up(STATUS_UNSUPPORTED, "it has at most %d samples", most);
    gl.GenFramebuffers(1, &framebuffer);
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    attach_samples(GL_COLOR_ATTACHMENT0, GL_RGBA8);
    attach_samples(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT16);
    require_complete_framebuffer();

    struct vertex stripe[4];
    rect_vertices(stripe, 0, 0, COVERED, SURFACE_SIZE);
    stripe[1].x = stripe[3].x += 1.0f / SURFACE_SIZE;
    gl.BufferSubData(GL_ARRAY_BUFFER, 0, sizeof(stripe), stripe);
    GLuint program = build_program(
        "attribute vec4 position; uniform vec4 place; void main() { gl_Position = position + place; }",
        GLSL(uniform vec4 color; void main() { gl_FragColor = color; }));
    color_uniform = gl.GetUniformLocation(program, "color");
    place_uniform = gl.GetUniformLocation(program, "place");
    gl.Enable(GL_DEPTH_TEST);
}

/* Each stripe is drawn again further away, in a colour that the depth test hides. */
static void draw_frame(const struct workload *workload, unsigned frame)
{
    (void)workload;
    gl.BindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (unsigned i = 0; i < 2 * STRIPES; i++) {
        const float place[4] = {2.0f * (float)(i % STRIPES) / STRIPES, 0, i < STRIPES ? 0 : 0.5f, 0};
        gl.Uniform4fv(place_uniform, 1, place);
        gl.Uniform4fv(color_uniform, 1, palette[(frame + i) % PALETTE_SIZE]);
        draw_cell(0);
    }
    gl.BindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    gl.BlitFramebuffer(0, 0, SURFACE_SIZE, SURFACE_SIZE, 0, 0, SURFACE_SIZE, SURFACE_SIZE,
                       GL_COLOR_BUFFER_BIT, GL_NEAREST);
    gl.InvalidateFramebuffer(GL_READ_FRAMEBUFFER, 2,
                             (const GLenum[]){GL_COLOR_ATTACHMENT0, GL_DEPTH_ATTACHMENT});
    gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
}

void paint_multisample(const struct workload *workload, unsigned frame, struct picture *picture)
{
    (void)workload;
    for (int i = 0; i < STRIPES; i++) {
        struct color color = palette_color(frame + i);
        struct color edge = {(color.r + background.r) / 2, (color.g + background.g) / 2,
                             (color.b + background.b) / 2, 255};
        paint_rect(picture, i * STRIPE, 0, COVERED, SURFACE_SIZE, color);
        paint_rect(picture, i * STRIPE + COVERED, 0, 1, SURFACE_SIZE, edge);
    }
}

const struct steps multisample = {.set_up = set_up, .draw_frame = draw_frame};
