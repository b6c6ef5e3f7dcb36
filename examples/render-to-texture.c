/* Draws a lit knot into a pbuffer, binds the pbuffer as a texture with no copy, and hangs it in a gallery. */
#include "common.h"

#include <math.h>
#include <stddef.h>

enum { WIDTH = 2560, HEIGHT = 1200, PICTURE_SIZE = 1024, RINGS = 400, SIDES = 32 };

struct vertex {
    float position[3], normal[3];
};

/* clang-format off */
static const char square_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    void main() { at = position; gl_Position = vec4(position, 0.999, 1); }
);

static const char glow_fragment[] = GLSL(
    varying vec2 at;
    uniform vec3 glow;
    void main() { gl_FragColor = vec4(vec3(0.02, 0.025, 0.05) + glow * exp(-1.3 * dot(at, at)), 1); }
);

static const char knot_vertex[] = GLSL(
    attribute vec3 position, normal;
    uniform float turn;
    varying vec3 eye_position, eye_normal;
    varying float hue;
    void main()
    {
        float c = cos(turn), s = sin(turn);
        mat3 view = mat3(1, 0, 0, 0, 0.92, -0.39, 0, 0.39, 0.92) * mat3(c, 0, -s, 0, 1, 0, s, 0, c);
        eye_position = view * position - vec3(0, 0, 11);
        eye_normal = view * normal;
        hue = 0.09 * position.x + 0.06 * position.y + 0.35 * turn;
        gl_Position = vec4(2.45 * eye_position.xy, -1.2 * eye_position.z - 4.0, -eye_position.z);
    }
);

static const char knot_fragment[] = GLSL(
    varying vec3 eye_position, eye_normal;
    varying float hue;
    vec3 light(vec3 n, vec3 v, vec3 albedo, vec3 direction, vec3 color)
    {
        vec3 l = normalize(direction);
        float highlight = pow(max(dot(n, normalize(l + v)), 0.0), 90.0);
        return color * (albedo * max(dot(n, l), 0.0) + 0.8 * highlight);
    }
    void main()
    {
        vec3 n = normalize(eye_normal), v = normalize(-eye_position);
        vec3 albedo = pow(0.55 + 0.42 * cos(6.283 * (hue + vec3(0, 0.8, 0.6))), vec3(2.2));
        vec3 color = 0.04 * albedo + light(n, v, albedo, vec3(-0.5, 0.8, 0.6), vec3(1, 0.95, 0.85)) +
                     light(n, v, albedo, vec3(0.9, -0.3, 0.2), vec3(0.15, 0.22, 0.4)) +
                     vec3(0.15, 0.22, 0.4) * pow(1.0 - max(dot(n, v), 0.0), 4.0);
        gl_FragColor = vec4(pow(color, vec3(1.0 / 2.2)), 1);
    }
);

/* A panel stands on the floor at y = 0. With `mirror` at -1 it is its own reflection. */
static const char panel_vertex[] = GLSL(
    attribute vec2 position;
    uniform float slot, mirror, aspect;
    varying vec2 at;
    void main()
    {
        at = position;
        float angle = 0.62 * slot;
        vec3 p = vec3(2.15 * slot + cos(angle) * at.x, mirror * (at.y + 1.02) - 0.68,
                      5.2 - 0.45 * abs(slot) - sin(angle) * at.x);
        gl_Position = vec4(2.6 * p.x / aspect, 2.6 * p.y, 1.2 * p.z - 2.0, p.z);
    }
);

static const char panel_fragment[] = GLSL(
    uniform sampler2D picture;
    uniform float mirror;
    varying vec2 at;
    void main()
    {
        vec3 color = texture2D(picture, at * 0.5 + 0.5).rgb;
        color = mix(color, vec3(0.6, 0.68, 0.85), step(0.985, max(abs(at.x), abs(at.y))));
        gl_FragColor = vec4(color, mirror > 0.0 ? 1.0 : 0.4 * smoothstep(-0.1, 1.0, -at.y));
    }
);
/* clang-format on */

/* A tube around a (2, 3) torus knot, as one triangle strip. */
static struct vertex knot_point(int ring, int side)
{
    float t = 2 * (float)M_PI * (float)ring / RINGS, around = 2 * (float)M_PI * (float)side / SIDES;
    float radius = 2.4f + cosf(3 * t), c = cosf(2 * t), s = sinf(2 * t);
    /* The normal of the torus that the knot winds on is square to the knot, and so is `across`. */
    const float out[] = {cosf(3 * t) * c, cosf(3 * t) * s, sinf(3 * t)};
    const float along[] = {-3 * out[2] * c - 2 * radius * s, -3 * out[2] * s + 2 * radius * c,
                           3 * cosf(3 * t)};
    const float centre[] = {radius * c, radius * s, out[2]};
    struct vertex vertex;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        float across = (along[j] * out[k] - along[k] * out[j]) / hypotf(3, 2 * radius);
        vertex.normal[i] = cosf(around) * out[i] + sinf(around) * across;
        vertex.position[i] = centre[i] + 0.55f * vertex.normal[i];
    }
    return vertex;
}

static GLuint create_knot(void)
{
    static struct vertex strip[RINGS][SIDES + 1][2];
    for (int ring = 0; ring < RINGS; ring++) {
        for (int side = 0; side <= SIDES; side++) {
            strip[ring][side][0] = knot_point(ring, side);
            strip[ring][side][1] = knot_point(ring + 1, side);
        }
    }
    GLuint buffer = 0;
    glGenBuffers(1, &buffer);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glBufferData(GL_ARRAY_BUFFER, sizeof(strip), strip, GL_STATIC_DRAW);
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    return buffer;
}

static void draw_background(GLuint program, float brightness)
{
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glUseProgram(program);
    glUniform3f(glGetUniformLocation(program, "glow"), 0.5f * brightness, 0.62f * brightness, brightness);
    draw_square();
}

static void draw_knot(GLuint program, GLuint buffer, float turn)
{
    glUseProgram(program);
    glUniform1f(glGetUniformLocation(program, "turn"), turn);
    glBindBuffer(GL_ARRAY_BUFFER, buffer);
    glVertexAttribPointer(0, 3, GL_FLOAT, GL_FALSE, sizeof(struct vertex), NULL);
    glVertexAttribPointer(1, 3, GL_FLOAT, GL_FALSE, sizeof(struct vertex),
                          (void *)offsetof(struct vertex, normal));
    glBindBuffer(GL_ARRAY_BUFFER, 0);
    glEnableVertexAttribArray(1);
    glDrawArrays(GL_TRIANGLE_STRIP, 0, RINGS * (SIDES + 1) * 2);
    glDisableVertexAttribArray(1);
}

static void draw_panel(GLuint program, float slot)
{
    glUseProgram(program);
    glUniform1f(glGetUniformLocation(program, "aspect"), (float)WIDTH / HEIGHT);
    glUniform1f(glGetUniformLocation(program, "slot"), slot);
    for (int mirror = -1; mirror <= 1; mirror += 2) {
        glUniform1f(glGetUniformLocation(program, "mirror"), (float)mirror);
        draw_square();
    }
}

static void draw_to(EGLSurface surface, int width, int height)
{
    require(eglMakeCurrent(display, surface, surface, eglGetCurrentContext()), "change the surface");
    glViewport(0, 0, width, height);
}

int main(int argc, char **argv)
{
    open_display();
    EGLSurface gallery = start_context(WIDTH, HEIGHT);
    /* clang-format off */
    const EGLint attributes[] = {
        EGL_WIDTH, PICTURE_SIZE, EGL_HEIGHT, PICTURE_SIZE,
        EGL_TEXTURE_TARGET, EGL_TEXTURE_2D, EGL_TEXTURE_FORMAT, EGL_TEXTURE_RGBA,
        EGL_NONE,
    };
    /* clang-format on */
    EGLSurface picture = eglCreatePbufferSurface(display, config, attributes);
    require(picture, "create a pbuffer that can be a texture");

    GLuint background = use_program(square_vertex, glow_fragment);
    GLuint lit = use_program(knot_vertex, knot_fragment);
    GLuint panel = use_program(panel_vertex, panel_fragment);
    GLuint knot = create_knot();
    create_texture();
    glEnable(GL_DEPTH_TEST);
    glEnable(GL_BLEND);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    draw_background(background, 0.12f);

    for (int slot = -1; slot <= 1; slot++) {
        draw_to(picture, PICTURE_SIZE, PICTURE_SIZE);
        draw_background(background, 0.3f);
        draw_knot(lit, knot, 0.75f * (float)slot);

        /* Between bind and release, the pbuffer's colour buffer is the bound texture's image. */
        draw_to(gallery, WIDTH, HEIGHT);
        require(eglBindTexImage(display, picture, EGL_BACK_BUFFER), "bind the pbuffer");
        draw_panel(panel, (float)slot);
        require(eglReleaseTexImage(display, picture, EGL_BACK_BUFFER), "release the pbuffer");
    }

    save_png(argc > 1 ? argv[1] : "render-to-texture.png", WIDTH, HEIGHT);
    close_display();
    return 0;
}
