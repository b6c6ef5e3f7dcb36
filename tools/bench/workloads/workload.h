/* Workloads, and the pictures that they must draw.
 *
 * A frame clears the surface to `background`, does `operations` operations and ends by reading a pixel. Most
 * operations draw one cell of a grid, so that each leaves its own mark, in a colour that changes from frame
 * to frame. */
#pragma once

#include "report.h"

enum { SURFACE_SIZE = 256, CELL_SIZE = 4, GRID = SURFACE_SIZE / CELL_SIZE, CELL_COUNT = GRID * GRID };

struct color {
    uint8_t r, g, b, a;
};

/* Row 0 is the bottom one. */
struct picture {
    struct color pixels[SURFACE_SIZE][SURFACE_SIZE];
};

struct workload;

/* A workload in one API. The last two may be null. */
struct steps {
    void (*set_up)(const struct workload *workload);
    void (*draw_frame)(const struct workload *workload, unsigned frame);
    void (*check_more)(void);
    void (*tear_down)(void);
};

enum timing {
    TIME_REPEATED,    /* Frame after frame, in one process. */
    TIME_FIRST_FRAME, /* The first frame of a new process, after an earlier one has filled the disk caches. */
    TIME_START_UP,    /* The same, with the loading of the libraries and the set-up. */
};

typedef void paint_function(const struct workload *workload, unsigned frame, struct picture *picture);

struct workload {
    const char *name, *group, *summary;
    unsigned operations;   /* In a frame. */
    paint_function *paint; /* Adds to the background what a frame must show. */
    const struct steps *steps, *twin;
    unsigned objects; /* How many colours, textures or programs it takes in turn. */
    unsigned variant; /* Tells apart workloads with the same steps. */
    unsigned period;  /* If its frames differ: how many a round needs to have met every kind. */
    const char *baseline;
    enum timing timing;
};

extern const struct workload workloads[];
extern const int workload_count;

/* What all workloads of one API share. */
struct backend {
    /* Returns the renderer's name. */
    const char *(*open)(const char *folder);
    void (*end_frame)(void);
    void (*read_surface)(struct picture *picture);
    void (*close)(void);
};

/* Ends the worker, with this as the workload's result. */
_Noreturn void give_up(enum status status, const char *format, ...) PRINTF_LIKE(2, 3);
/* Gives up unless the calling thread's surface shows the last frame. */
void check_surface(void);

/* Cells are triangle strips. Every seventh is wound clockwise, so that culling shows. */
struct vertex {
    float x, y, u, v;
};
extern struct vertex cells[CELL_COUNT][4];
enum { PALETTE_SIZE = 1024 };
extern float palette[PALETTE_SIZE][4];
extern const struct color background;

/* Fills `cells` and `palette`. */
void make_shapes(void);
void rect_vertices(struct vertex strip[4], int x, int y, int width, int height);
/* Neighbours differ widely, and any of them can be added to the background without overflow. */
struct color palette_color(unsigned index);
void color_floats(struct color color, float floats[4]);
/* Clamps, and takes NaN as 0. */
struct color floats_color(const float floats[4]);
struct color add_colors(struct color a, struct color b);

void paint_rect(struct picture *picture, int x, int y, int width, int height, struct color color);
void paint_cell(struct picture *picture, unsigned cell, struct color color);
void compare_pictures(const struct picture *actual, const struct picture *expected);

/* Every cell has the frame's colour. */
paint_function paint_one_color;
/* Cell i has colour (frame + i) % objects; in paint_halves, its right half has the next one. The halves are
 * side by side because implementations differ on which way up a bound pbuffer is. */
paint_function paint_colors_in_turn, paint_halves;
/* As paint_colors_in_turn, but odd colours are drawn with culling and added to the background. */
paint_function paint_states_in_turn;

/* The object that operation 0 of a frame takes, and the one after `object`. Neither divides in a timed loop.
 */
static inline unsigned first_object(const struct workload *workload, unsigned frame)
{
    return frame % workload->objects;
}

static inline unsigned next_object(const struct workload *workload, unsigned object)
{
    return object + 1 == workload->objects ? 0 : object + 1;
}

#define FOR_EACH_OPERATION(i, object, workload, frame)                                             \
    for (unsigned i = 0, object = first_object(workload, frame), i##_end = (workload)->operations; \
         i < i##_end; i++, object = next_object(workload, object))
