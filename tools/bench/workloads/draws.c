/* Small draws with one kind of change between them, and large ones. */
#include "workloads/gl.h"

#include <stdlib.h>

static GLint color_uniform;
static GLuint objects[PALETTE_SIZE];

static void set_up_color(const struct workload *workload)
{
    (void)workload;
    build_color_program(&color_uniform);
}

static void begin_in_one_color(unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    gl.Uniform4fv(color_uniform, 1, palette[frame % PALETTE_SIZE]);
}

static void plain_frame(const struct workload *workload, unsigned frame)
{
    begin_in_one_color(frame);
    for (unsigned i = 0; i < workload->operations; i++)
        draw_cell(i);
}

static void uniform_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, color, workload, frame) {
        gl.Uniform4fv(color_uniform, 1, palette[color]);
        draw_cell(i);
    }
}

static void set_up_textures(const struct workload *workload)
{
    build_texture_program();
    for (unsigned i = 0; i < workload->objects; i++)
        objects[i] = create_solid_texture(palette_color(i));
}

static void texture_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, texture, workload, frame) {
        gl.BindTexture(GL_TEXTURE_2D, objects[texture]);
        draw_cell(i);
    }
}

static void set_up_programs(const struct workload *workload)
{
    for (unsigned i = 0; i < workload->objects; i++) {
        char *source = format_text("void main() { gl_FragColor = vec4(%f, %f, %f, 1); }", palette[i][0],
                                   palette[i][1], palette[i][2]);
        objects[i] = build_cell_program(source);
        free(source);
    }
}

static void state_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, program, workload, frame) {
        gl.UseProgram(objects[program]);
        (program & 1 ? gl.Enable : gl.Disable)(GL_BLEND);
        (program & 1 ? gl.Enable : gl.Disable)(GL_CULL_FACE);
        draw_cell(i);
    }
}

static void set_up_stream(const struct workload *workload)
{
    set_up_color(workload);
    create_buffer(GL_ARRAY_BUFFER, sizeof(cells[0]), NULL, GL_STREAM_DRAW);
    point_at_vertices(NULL);
}

static void stream_frame(const struct workload *workload, unsigned frame)
{
    begin_in_one_color(frame);
    for (unsigned i = 0; i < workload->operations; i++) {
        gl.BufferSubData(GL_ARRAY_BUFFER, 0, sizeof(cells[i]), cells[i]);
        draw_cell(0);
    }
}

static void append_frame(const struct workload *workload, unsigned frame)
{
    begin_in_one_color(frame);
    gl.BufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(workload->operations * sizeof(cells[0])), NULL,
                  GL_STREAM_DRAW);
    for (unsigned i = 0; i < workload->operations; i++) {
        gl.BufferSubData(GL_ARRAY_BUFFER, (GLintptr)(i * sizeof(cells[i])), sizeof(cells[i]), cells[i]);
        draw_cell(i);
    }
}

static void set_up_client(const struct workload *workload)
{
    set_up_color(workload);
    gl.BindBuffer(GL_ARRAY_BUFFER, 0);
    point_at_vertices(cells[0]);
}

static void client_frame(const struct workload *workload, unsigned frame)
{
    begin_in_one_color(frame);
    for (unsigned i = 0; i < workload->operations; i++) {
        gl.VertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, sizeof(struct vertex), cells[i]);
        draw_cell(0);
    }
}

static struct color fill_color(unsigned frame)
{
    return (struct color){4 + frame % 16, 20 - frame % 16, 8, 0};
}

static void set_up_fill(const struct workload *workload)
{
    struct vertex quad[4];
    rect_vertices(quad, 0, 0, SURFACE_SIZE, SURFACE_SIZE);
    create_buffer(GL_ARRAY_BUFFER, sizeof(quad), quad, GL_STATIC_DRAW);
    point_at_vertices(NULL);
    set_up_color(workload);
    gl.Enable(GL_BLEND);
}

static void fill_frame(const struct workload *workload, unsigned frame)
{
    float color[4];
    color_floats(fill_color(frame), color);
    gl.Clear(GL_COLOR_BUFFER_BIT);
    gl.Uniform4fv(color_uniform, 1, color);
    for (unsigned i = 0; i < workload->operations; i++)
        draw_cell(0);
}

void paint_fill(const struct workload *workload, unsigned frame, struct picture *picture)
{
    struct color sum = background;
    for (unsigned i = 0; i < workload->operations; i++)
        sum = add_colors(sum, fill_color(frame));
    paint_rect(picture, 0, 0, SURFACE_SIZE, SURFACE_SIZE, sum);
}

const struct steps draw_plain = {.set_up = set_up_color, .draw_frame = plain_frame};
const struct steps draw_uniform = {.set_up = set_up_color, .draw_frame = uniform_frame};
const struct steps draw_texture = {.set_up = set_up_textures, .draw_frame = texture_frame};
const struct steps draw_state = {.set_up = set_up_programs, .draw_frame = state_frame};
const struct steps draw_stream = {.set_up = set_up_stream, .draw_frame = stream_frame};
const struct steps draw_append = {.set_up = set_up_stream, .draw_frame = append_frame};
const struct steps draw_client = {.set_up = set_up_client, .draw_frame = client_frame};
const struct steps fill = {.set_up = set_up_fill, .draw_frame = fill_frame};
