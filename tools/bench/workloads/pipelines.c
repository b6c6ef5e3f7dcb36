/* Draws with a blend state, a vertex layout or a program that the implementation has not met, alone and in
 * the middle of a game. States and layouts are numbered, and come round again after more than 80,000. */
#include "workloads/gl.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The extra attributes are 1 in whatever format they come, so a wrong fetch changes the colour. The two
 * constants make each program unlike all others, and reach the picture only through `gain`, which stays 0. */
static const char vertex_format[] = "attribute vec4 position, extra0, extra1, extra2, extra3;\n"
                                    "uniform mat4 bones[4]; uniform vec4 eye;\n"
                                    "varying vec3 normal, view; varying float one;\n"
                                    "void main() {\n"
                                    "    mat4 bone = bones[int(extra0.y)] * extra1.y + bones[3];\n"
                                    "    normal = (bone * position).xyz + extra2.xyz + vec3(0, %u.5, %u.5);\n"
                                    "    view = eye.xyz - position.xyz + extra3.xyz + vec3(0, 0, 2);\n"
                                    "    one = extra0.x * extra1.x * extra2.x * extra3.x;\n"
                                    "    gl_Position = position;\n"
                                    "}\n";
static const char fragment_format[] =
    "precision mediump float;\n"
    "uniform vec4 color, gain, light;\n"
    "varying vec3 normal, view; varying float one;\n"
    "void main() {\n"
    "    vec3 n = normalize(normal), l = normalize(light.xyz + vec3(0, %u.5, 1));\n"
    "    float shine = max(dot(reflect(-l, n), normalize(view)), 0.1);\n"
    "    float lit = max(dot(n, l), 0.0) + pow(shine, 2.0 + %u.0 / 1024.0);\n"
    "    gl_FragColor = color * one + gain * lit;\n"
    "}\n";

enum { EXTRAS = 4, PADDINGS = 4, MOST_STRIDE = 8 + EXTRAS * 16 + PADDINGS * 4 };

static const struct attribute_type {
    GLenum type;
    GLint size;
    unsigned bytes; /* Rounded up to 4. */
    uint32_t one;   /* The first 4 bytes of a value whose x is 1. */
} types[] = {
    {GL_FLOAT, 4, 16, 0x3f800000},
    {GL_FLOAT, 3, 12, 0x3f800000},
    {GL_FLOAT, 2, 8, 0x3f800000},
    {GL_FLOAT, 1, 4, 0x3f800000},
    {GL_UNSIGNED_BYTE, 4, 4, 0xff},
    {GL_UNSIGNED_BYTE, 2, 4, 0xff},
    {GL_BYTE, 4, 4, 0x7f},
    {GL_BYTE, 2, 4, 0x7f},
    {GL_UNSIGNED_SHORT, 4, 8, 0xffff},
    {GL_UNSIGNED_SHORT, 2, 4, 0xffff},
    {GL_SHORT, 4, 8, 0x7fff},
    {GL_SHORT, 2, 4, 0x7fff},
};

/* Each odd factor is one minus the one before it. */
static const GLenum factors[] = {GL_ZERO,      GL_ONE,
                                 GL_SRC_COLOR, GL_ONE_MINUS_SRC_COLOR,
                                 GL_DST_COLOR, GL_ONE_MINUS_DST_COLOR,
                                 GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA,
                                 GL_DST_ALPHA, GL_ONE_MINUS_DST_ALPHA};
static const GLenum equations[] = {GL_FUNC_ADD, GL_FUNC_SUBTRACT, GL_FUNC_REVERSE_SUBTRACT};

/* Indices into those tables: for colour, and for alpha. */
struct blend {
    unsigned source[2], destination[2], equation[2];
};

static struct {
    GLuint program, pending, buffer;
    GLint color_uniform;
    unsigned program_count;
    bool can_poll;
} scene;

static unsigned take_digit(unsigned *number, unsigned base)
{
    unsigned digit = *number % base;
    *number /= base;
    return digit;
}

static struct blend numbered_blend(unsigned number)
{
    struct blend blend;
    for (int i = 0; i < 2; i++) {
        blend.source[i] = (take_digit(&number, COUNT_OF(factors)) + 1) % COUNT_OF(factors);
        blend.destination[i] = (take_digit(&number, COUNT_OF(factors)) + 1) % COUNT_OF(factors);
        blend.equation[i] = take_digit(&number, COUNT_OF(equations));
    }
    return blend;
}

static void set_blend(unsigned number)
{
    struct blend blend = numbered_blend(number);
    gl.BlendFuncSeparate(factors[blend.source[0]], factors[blend.destination[0]], factors[blend.source[1]],
                         factors[blend.destination[1]]);
    gl.BlendEquationSeparate(equations[blend.equation[0]], equations[blend.equation[1]]);
}

static void source_color(unsigned frame, float color[4])
{
    memcpy(color, palette[frame % PALETTE_SIZE], sizeof(palette[0]));
    color[3] = 0.6f;
}

static struct color blended(unsigned number, unsigned frame, struct color under)
{
    struct blend blend = numbered_blend(number);
    float source[4], destination[4], result[4];
    source_color(frame, source);
    color_floats(under, destination);
    for (int i = 0; i < 4; i++) {
        const float even[] = {0, source[i], destination[i], source[3], destination[3]};
        unsigned from = blend.source[i / 3], to = blend.destination[i / 3];
        float a = source[i] * fabsf((float)(from % 2) - even[from / 2]);
        float b = destination[i] * fabsf((float)(to % 2) - even[to / 2]);
        const float sums[] = {a + b, a - b, b - a};
        result[i] = sums[blend.equation[i / 3]];
    }
    return floats_color(result);
}

/* Writes the cell's vertices in that layout, and points at them. */
static void set_layout(unsigned number, unsigned cell)
{
    uint8_t vertices[4 * MOST_STRIDE] = {0};
    const struct attribute_type *chosen[EXTRAS];
    size_t stride = sizeof(float[2]), offsets[EXTRAS];
    for (int i = 0; i < EXTRAS; i++) {
        chosen[i] = &types[take_digit(&number, COUNT_OF(types))];
        offsets[i] = stride;
        stride += chosen[i]->bytes;
    }
    stride += number % PADDINGS * sizeof(float);
    for (size_t vertex = 0; vertex < 4; vertex++) {
        memcpy(vertices + vertex * stride, &cells[cell][vertex], sizeof(float[2]));
        for (int i = 0; i < EXTRAS; i++)
            memcpy(vertices + vertex * stride + offsets[i], &chosen[i]->one, sizeof(chosen[i]->one));
    }
    gl.BufferData(GL_ARRAY_BUFFER, sizeof(vertices), vertices, GL_STREAM_DRAW);
    gl.VertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, (GLsizei)stride, NULL);
    for (int i = 0; i < EXTRAS; i++) {
        gl.VertexAttribPointer(1 + i, chosen[i]->size, chosen[i]->type, chosen[i]->type != GL_FLOAT,
                               (GLsizei)stride, (const void *)offsets[i]);
    }
}

/* The workloads share the disk caches, so each has programs of its own. */
static void start_program(const struct workload *workload)
{
    unsigned family = (unsigned)(workload - workloads), number = scene.program_count++;
    char *vertex = format_text(vertex_format, family, number),
         *fragment = format_text(fragment_format, family, number);
    scene.pending = gl.CreateProgram();
    attach_shader(scene.pending, GL_VERTEX_SHADER, vertex);
    attach_shader(scene.pending, GL_FRAGMENT_SHADER, fragment);
    static const char *const names[1 + EXTRAS] = {"position", "extra0", "extra1", "extra2", "extra3"};
    for (GLuint i = 0; i < COUNT_OF(names); i++)
        gl.BindAttribLocation(scene.pending, i, names[i]);
    gl.LinkProgram(scene.pending);
    free(vertex);
    free(fragment);
}

static void adopt_program(void)
{
    use_linked(scene.pending);
    gl.DeleteProgram(scene.program);
    scene.program = scene.pending;
    scene.pending = 0;
    scene.color_uniform = gl.GetUniformLocation(scene.program, "color");
}

static void draw_in_state(unsigned blend, unsigned layout, unsigned cell, unsigned frame)
{
    float color[4];
    source_color(frame, color);
    gl.Uniform4fv(scene.color_uniform, 1, color);
    set_blend(blend);
    set_layout(layout, cell);
    draw_cell(0);
}

static void set_up(const struct workload *workload)
{
    start_program(workload);
    adopt_program();
    scene.buffer = create_buffer(GL_ARRAY_BUFFER, 0, NULL, GL_STREAM_DRAW);
    for (GLuint i = 0; i <= EXTRAS; i++)
        gl.EnableVertexAttribArray(i);
    gl.Enable(GL_BLEND);
}

/* The number of operation i's blend state or layout. It is always 0 unless the workload renews that. */
static unsigned number_of(const struct workload *workload, unsigned what, unsigned frame, unsigned i)
{
    return workload->variant & what ? frame * workload->operations + i : 0;
}

static void draw_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    for (unsigned i = 0; i < workload->operations; i++) {
        if (workload->variant & NEW_PROGRAM) {
            start_program(workload);
            adopt_program();
        }
        draw_in_state(number_of(workload, NEW_BLEND, frame, i), number_of(workload, NEW_LAYOUT, frame, i), i,
                      frame);
    }
}

void paint_new_state(const struct workload *workload, unsigned frame, struct picture *picture)
{
    for (unsigned i = 0; i < workload->operations; i++)
        paint_cell(picture, i, blended(number_of(workload, NEW_BLEND, frame, i), frame, background));
}

/* The frames of a period in which things happen. A program is started in frame 0, and used as soon as
 * KHR_parallel_shader_compile calls it complete, or else at the deadline. */
enum { PROGRAM_DEADLINE = 40, BLEND_FRAME = 43, LAYOUT_FRAME = 46 };

static GLuint stream_array;

static unsigned times_passed(const struct workload *workload, unsigned frame, unsigned event)
{
    return (frame + workload->period - event) / workload->period;
}

static void set_up_game(const struct workload *workload)
{
    game.set_up(workload);
    scene.can_poll = lists((const char *)gl.GetString(GL_EXTENSIONS), "GL_KHR_parallel_shader_compile");
    stream_array = create_vertex_array();
    set_up(workload);
    gl.Disable(GL_BLEND);
}

/* The newcomer is drawn over the game's panel, in its first cell. */
static void game_frame(const struct workload *workload, unsigned frame)
{
    GLint ready = frame % workload->period == PROGRAM_DEADLINE;
    if (frame % workload->period == 0)
        start_program(workload);
    else if (scene.pending && scene.can_poll && !ready)
        gl.GetProgramiv(scene.pending, GL_COMPLETION_STATUS_KHR, &ready);
    if (scene.pending && ready)
        adopt_program();

    game.draw_frame(workload, frame);
    gl.UseProgram(scene.program);
    gl.BindVertexArray(stream_array);
    gl.BindBuffer(GL_ARRAY_BUFFER, scene.buffer);
    gl.Enable(GL_BLEND);
    draw_in_state(times_passed(workload, frame, BLEND_FRAME), times_passed(workload, frame, LAYOUT_FRAME), 0,
                  frame);
    set_blend(0);
    gl.Disable(GL_BLEND);
}

void paint_game_streaming(const struct workload *workload, unsigned frame, struct picture *picture)
{
    paint_game(workload, frame, picture);
    for (int i = 0; i < CELL_SIZE * CELL_SIZE; i++) {
        struct color *pixel = &picture->pixels[i / CELL_SIZE][i % CELL_SIZE];
        *pixel = blended(times_passed(workload, frame, BLEND_FRAME), frame, *pixel);
    }
}

const struct steps new_state = {.set_up = set_up, .draw_frame = draw_frame};
const struct steps game_streaming = {.set_up = set_up_game, .draw_frame = game_frame};
