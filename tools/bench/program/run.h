/* One run of a program on one implementation, and what came of it. */
#pragma once

#include "program/pictures.h"
#include "session.h"

struct run {
    enum status status;
    char text[TEXT_SIZE]; /* The renderer, or what went wrong. */
    /* With STATUS_OK. The caller frees the frame times and the picture's pixels. */
    double values[MEASURE_COUNT];
    struct frame_times frames;
    struct frame_picture picture; /* Only from a warm-up, and with no pixels if it could not be read. */
};

/* `column` has the renderer that the implementation is known to give. A warm-up also reads the picture and
 * lets the caches be written, so its figures mean nothing. */
struct run run_program(const struct session *session, const struct implementation *implementation,
                       const struct column *column, bool warm_up);
