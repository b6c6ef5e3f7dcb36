/* The shapes and colours that workloads draw, and the same pictures made on the CPU. */
#include "workloads/workload.h"

#include <math.h>
#include <stdlib.h>

/* In steps of 1/255, for rounding in blends and filters. */
enum { TOLERANCE = 3 };

struct vertex cells[CELL_COUNT][4];
float palette[PALETTE_SIZE][4];
const struct color background = {16, 24, 32, 255};

static bool is_clockwise(unsigned cell)
{
    return cell % 7 == 6;
}

void rect_vertices(struct vertex strip[4], int x, int y, int width, int height)
{
    for (int i = 0; i < 4; i++) {
        int u = i & 1, v = i >> 1;
        strip[i] = (struct vertex){(float)(x + u * width) * 2 / SURFACE_SIZE - 1,
                                   (float)(y + v * height) * 2 / SURFACE_SIZE - 1, (float)u, (float)v};
    }
}

struct color palette_color(unsigned index)
{
    index %= PALETTE_SIZE;
    return (struct color){40 + index * 67 % 173, 40 + index * 101 % 167, 40 + index * 37 % 163, 255};
}

void color_floats(struct color color, float floats[4])
{
    const uint8_t bytes[4] = {color.r, color.g, color.b, color.a};
    for (int i = 0; i < 4; i++)
        floats[i] = (float)bytes[i] / 255;
}

struct color floats_color(const float floats[4])
{
    uint8_t bytes[4];
    for (int i = 0; i < 4; i++)
        bytes[i] = (uint8_t)lrintf(fminf(fmaxf(floats[i], 0), 1) * 255);
    return (struct color){bytes[0], bytes[1], bytes[2], bytes[3]};
}

struct color add_colors(struct color a, struct color b)
{
    return (struct color){MIN(a.r + b.r, 255), MIN(a.g + b.g, 255), MIN(a.b + b.b, 255), MIN(a.a + b.a, 255)};
}

void make_shapes(void)
{
    for (unsigned i = 0; i < CELL_COUNT; i++) {
        struct vertex *strip = cells[i];
        rect_vertices(strip, (int)(i % GRID) * CELL_SIZE, (int)(i / GRID) * CELL_SIZE, CELL_SIZE, CELL_SIZE);
        if (is_clockwise(i)) {
            struct vertex second = strip[1];
            strip[1] = strip[2];
            strip[2] = second;
        }
    }
    for (unsigned i = 0; i < PALETTE_SIZE; i++)
        color_floats(palette_color(i), palette[i]);
}

void paint_rect(struct picture *picture, int x, int y, int width, int height, struct color color)
{
    for (int row = y; row < y + height; row++) {
        for (int column = x; column < x + width; column++)
            picture->pixels[row][column] = color;
    }
}

static void paint_cell_halves(struct picture *picture, unsigned cell, struct color left, struct color right)
{
    int x = (int)(cell % GRID) * CELL_SIZE, y = (int)(cell / GRID % GRID) * CELL_SIZE;
    paint_rect(picture, x, y, CELL_SIZE / 2, CELL_SIZE, left);
    paint_rect(picture, x + CELL_SIZE / 2, y, CELL_SIZE / 2, CELL_SIZE, right);
}

void paint_cell(struct picture *picture, unsigned cell, struct color color)
{
    paint_cell_halves(picture, cell, color, color);
}

void paint_one_color(const struct workload *workload, unsigned frame, struct picture *picture)
{
    for (unsigned i = 0; i < workload->operations; i++)
        paint_cell(picture, i, palette_color(frame));
}

void paint_colors_in_turn(const struct workload *workload, unsigned frame, struct picture *picture)
{
    FOR_EACH_OPERATION(i, color, workload, frame)
        paint_cell(picture, i, palette_color(color));
}

void paint_halves(const struct workload *workload, unsigned frame, struct picture *picture)
{
    FOR_EACH_OPERATION(i, color, workload, frame)
        paint_cell_halves(picture, i, palette_color(color), palette_color(color + 1));
}

void paint_states_in_turn(const struct workload *workload, unsigned frame, struct picture *picture)
{
    FOR_EACH_OPERATION(i, state, workload, frame) {
        struct color color = state & 1 ? add_colors(palette_color(state), background) : palette_color(state);
        if (!(state & 1 && is_clockwise(i)))
            paint_cell(picture, i, color);
    }
}

void compare_pictures(const struct picture *actual, const struct picture *expected)
{
    for (int y = 0; y < SURFACE_SIZE; y++) {
        for (int x = 0; x < SURFACE_SIZE; x++) {
            struct color a = actual->pixels[y][x], e = expected->pixels[y][x];
            if (abs(a.r - e.r) > TOLERANCE || abs(a.g - e.g) > TOLERANCE || abs(a.b - e.b) > TOLERANCE ||
                abs(a.a - e.a) > TOLERANCE) {
                give_up(STATUS_WRONG, "pixel (%d, %d) is %02x%02x%02x%02x and should be %02x%02x%02x%02x", x,
                        y, a.r, a.g, a.b, a.a, e.r, e.g, e.b, e.a);
            }
        }
    }
}
