/* From shader text to the first draw. */
#include "workloads/gl.h"

#include <stdlib.h>

/* A constant that no compiler can drop makes each program unlike all others. The lighting reaches the
 * picture only through `gain`, which stays 0. */
static const char vertex_format[] = "attribute vec4 position; attribute vec2 texcoord;\n"
                                    "uniform mat4 bones[4]; uniform vec4 eye;\n"
                                    "varying vec3 normal, view;\n"
                                    "void main() {\n"
                                    "    mat4 bone = bones[int(texcoord.x)] * texcoord.y + bones[3];\n"
                                    "    normal = (bone * position).xyz + vec3(0, 0, %u.5);\n"
                                    "    view = eye.xyz - position.xyz + vec3(0, 0, 2);\n"
                                    "    gl_Position = position;\n"
                                    "}\n";
static const char fragment_format[] =
    "precision mediump float;\n"
    "uniform vec4 color, gain, light;\n"
    "varying vec3 normal, view;\n"
    "void main() {\n"
    "    vec3 n = normalize(normal), l = normalize(light.xyz + vec3(0, 1, 1));\n"
    "    float shine = max(dot(reflect(-l, n), normalize(view)), 0.1);\n"
    "    float lit = max(dot(n, l), 0.0) + pow(shine, 2.0 + %u.0 / 1024.0);\n"
    "    gl_FragColor = color + gain * lit;\n"
    "}\n";

static void build_and_draw(unsigned number, const float *color, unsigned cell)
{
    char *vertex = format_text(vertex_format, number), *fragment = format_text(fragment_format, number);
    GLuint program = build_program(vertex, fragment);
    gl.Uniform4fv(gl.GetUniformLocation(program, "color"), 1, color);
    draw_cell(cell);
    gl.DeleteProgram(program);
    free(vertex);
    free(fragment);
}

/* The cost of a process's first compile belongs to start-up. The two workloads number their programs apart,
 * because they share the disk caches. */
static unsigned next_number;

static void set_up(const struct workload *workload)
{
    next_number = workload->timing == TIME_REPEATED ? workload->operations + 100 : 0;
    build_and_draw(next_number++, palette[0], 0);
    gl_backend.end_frame();
}

static void draw_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    for (unsigned i = 0; i < workload->operations; i++)
        build_and_draw(next_number++, palette[frame % PALETTE_SIZE], i);
}

const struct steps compile = {.set_up = set_up, .draw_frame = draw_frame};
