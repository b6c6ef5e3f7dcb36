/* Gives captured varyings to outputs, for VK_EXT_transform_feedback. What the fragment shader reads is
 * captured from the output that it has anyway. The rest is packed into the locations after those; so are
 * gl_Position and gl_PointSize, because Vulkan's own get other values than the shader gave. */
#include "glsl/link/link.h"

enum { BUILTIN_LOCATIONS = 2 }; /* the position and the point size count against the device's outputs */

static struct slice *find_slice(const struct boundary *boundary, const struct variable *output,
                                uint32_t vector)
{
    LIST_EACH(slice, &boundary->slices) {
        if (slice->output == output && slice->vector == vector)
            return slice;
    }
    return NULL;
}

/* `next` counts components from location 0. A vector that would span two locations is cut in two. */
static void add_outputs(struct linker *linker, const struct linked_capture *capture, uint32_t vector,
                        uint32_t *next)
{
    for (uint32_t row = 0, rows = 0; row < capture->type->rows; row += rows, *next += rows) {
        rows = MIN(capture->type->rows - row, 4 - *next % 4);
        LIST_PUSH(linker->job, &linker->feedback_outputs,
                  (struct feedback_output){capture, vector, row, rows, *next / 4, *next % 4});
    }
}

bool link_feedback_outputs(struct linker *linker)
{
    const struct glsl_options *options = linker->options;
    const struct boundary *boundary = linker->after[linker->last_vertex_stage];
    if (linker->program.feedback_buffer_count > options->device_feedback_buffers)
        return false;
    uint32_t words = 0,
             next = 4 * (boundary->free_location + (linker->driver_values[DRIVER_LINE_GRID] != NULL));
    LIST_EACH(capture, &linker->captured) {
        words += capture->vector_count * capture->type->rows;
        for (uint32_t vector = capture->first_vector; vector < capture->first_vector + capture->vector_count;
             vector++) {
            struct slice *slice = find_slice(boundary, capture->variable, vector);
            if (slice && slice->type->rows == capture->type->rows)
                slice->capture = capture;
            else
                add_outputs(linker, capture, vector, &next);
        }
    }
    uint32_t locations = divide_up(next, 4) + BUILTIN_LOCATIONS + divide_up(boundary->distances, 4);
    return words * 4 <= options->device_feedback_bytes &&
           locations <= options->device_outputs[linker->last_vertex_stage] / 4;
}
