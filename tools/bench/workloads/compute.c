/* A compute shader that writes the vertices of a row of cells, which a draw then reads. */
#include "workloads/gl.h"

enum { ROW_VERTICES = GRID * 6 };

struct colored_vertex {
    float position[4], color[4];
};

static const char compute_source[] =
    "#version 310 es\n"
    "layout(local_size_x = 64) in;\n"
    "struct vertex { vec4 position, color; };\n"
    "layout(std430, binding = 0) writeonly buffer Vertices { vertex vertices[]; };\n"
    "layout(location = 0) uniform int row;\n"
    "layout(location = 1) uniform vec4 color;\n"
    "void main() {\n"
    "    const int corners[6] = int[](0, 1, 2, 2, 1, 3);\n"
    "    int column = int(gl_LocalInvocationID.x);\n"
    "    for (int i = 0; i < 6; i++) {\n"
    "        vec2 corner = vec2(column + corners[i] % 2, row + corners[i] / 2);\n"
    "        vertices[(row * 64 + column) * 6 + i] =\n"
    "            vertex(vec4(corner / 32.0 - 1.0, 0, 1), column % 2 == 0 ? color : color.bgra);\n"
    "    }\n"
    "}\n";
_Static_assert(GRID == 64, "the shader has an invocation for each cell of a row");

static GLuint compute_program, draw_program;

static void set_up(const struct workload *workload)
{
    require_version(3, 1);
    compute_program = gl.CreateProgram();
    attach_shader(compute_program, GL_COMPUTE_SHADER, compute_source);
    gl.LinkProgram(compute_program);
    use_linked(compute_program);
    draw_program = build_program("attribute vec4 position, texcoord; varying vec4 color;"
                                 "void main() { gl_Position = position; color = texcoord; }",
                                 GLSL(varying vec4 color; void main() { gl_FragColor = color; }));
    GLsizei stride = sizeof(struct colored_vertex);
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, (size_t)workload->operations * ROW_VERTICES * stride, NULL,
                                  GL_DYNAMIC_COPY);
    gl.BindBufferBase(GL_SHADER_STORAGE_BUFFER, 0, buffer);
    gl.VertexAttribPointer(0, 4, GL_FLOAT, GL_FALSE, stride, NULL);
    gl.VertexAttribPointer(1, 4, GL_FLOAT, GL_FALSE, stride, (void *)offsetof(struct colored_vertex, color));
}

static void draw_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(row, color, workload, frame) {
        gl.UseProgram(compute_program);
        gl.Uniform1i(0, (GLint)row);
        gl.Uniform4fv(1, 1, palette[color]);
        gl.DispatchCompute(1, 1, 1);
        gl.MemoryBarrier(GL_VERTEX_ATTRIB_ARRAY_BARRIER_BIT | GL_SHADER_STORAGE_BARRIER_BIT);
        gl.UseProgram(draw_program);
        gl.DrawArrays(GL_TRIANGLES, (GLint)(row * ROW_VERTICES), ROW_VERTICES);
    }
}

void paint_compute(const struct workload *workload, unsigned frame, struct picture *picture)
{
    FOR_EACH_OPERATION(row, index, workload, frame) {
        struct color color = palette_color(index), swapped = {color.b, color.g, color.r, color.a};
        for (unsigned column = 0; column < GRID; column++)
            paint_cell(picture, row * GRID + column, column % 2 ? swapped : color);
    }
}

const struct steps compute = {.set_up = set_up, .draw_frame = draw_frame};
