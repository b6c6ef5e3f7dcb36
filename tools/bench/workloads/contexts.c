/* Contexts of one share group, which take turns on one thread to draw with the same program and buffer. */
#include "workloads/gl.h"

static EGLContext contexts[PALETTE_SIZE];

static void set_up(const struct workload *workload)
{
    GLuint program = build_texture_program();
    GLuint buffer = create_buffer(GL_ARRAY_BUFFER, sizeof(cells), cells, GL_STATIC_DRAW);
    gl.Finish();
    for (unsigned i = 0; i < workload->objects; i++) {
        contexts[i] = create_context(state.context);
        make_current(state.surface, contexts[i]);
        gl.UseProgram(program);
        gl.BindBuffer(GL_ARRAY_BUFFER, buffer);
        point_at_vertices(NULL);
        create_solid_texture(palette_color(i));
    }
    make_current(state.surface, state.context);
}

/* eglMakeCurrent flushes, which keeps the draws to the one surface in order. */
static void draw_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, context, workload, frame) {
        make_current(state.surface, contexts[context]);
        draw_cell(i);
    }
    make_current(state.surface, state.context);
}

const struct steps sharing_contexts = {.set_up = set_up, .draw_frame = draw_frame};
