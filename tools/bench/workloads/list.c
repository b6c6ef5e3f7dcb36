#include "twins/twins.h"
#include "workloads/gl.h"

const struct workload workloads[] = {
    {"start-up", "start", "load the libraries and draw the first pixel", 1, paint_one_color, &draw_plain,
     .timing = TIME_START_UP},

    {"draw-plain", "draws", "a draw with nothing changed", 1000, paint_one_color, &draw_plain,
     .twin = &twin_plain},
    {"draw-uniform", "draws", "a draw with a uniform changed", 1000, paint_colors_in_turn, &draw_uniform,
     .twin = &twin_uniform, .objects = PALETTE_SIZE},
    {"draw-texture", "draws", "a draw with another of 32 textures", 1000, paint_colors_in_turn, &draw_texture,
     .twin = &twin_texture, .objects = 32},
    {"draw-state", "draws", "a draw with another of 4 programs, blend and cull", 1000, paint_states_in_turn,
     &draw_state, .twin = &twin_state, .objects = 4},
    {"draw-stream", "draws", "rewrite a small buffer, and draw from it", 1000, paint_one_color, &draw_stream,
     .twin = &twin_stream},
    {"draw-client", "draws", "a draw from a client array", 1000, paint_one_color, &draw_client,
     .twin = &twin_stream},

    {"append", "transfers", "append to a large buffer, and draw from it", 1000, paint_one_color, &draw_append,
     .twin = &twin_stream},
    {"upload", "transfers", "upload 512 x 512 texels, and draw", 4, paint_halves, &upload, .objects = 3},
    {"mipmaps", "transfers", "make the mipmaps of 512 x 512 texels, and draw", 2, paint_mipmaps,
     .steps = &mipmaps},
    {"readback", "transfers", "draw, and read 256 x 256 pixels", 4, paint_one_color, .steps = &readback},

    {"framebuffer", "sharing", "draw to a framebuffer object, and sample it", 16, paint_halves,
     &through_framebuffer, .objects = PALETTE_SIZE},
    {"pbuffer", "sharing", "draw to a pbuffer; bind, sample and release it", 16, paint_halves,
     &through_pbuffer, .objects = PALETTE_SIZE, .baseline = "framebuffer"},
    {"image", "sharing", "create an EGLImage; sample and destroy it", 16, paint_colors_in_turn,
     &through_image, .objects = 32},

    {"compile-cold", "compiles", "build a new program, and draw", 1, paint_one_color, .steps = &compile},
    {"compile-cached", "compiles", "build a program that an earlier process built, and draw", 4,
     paint_one_color, &compile, .timing = TIME_FIRST_FRAME},

    {"fill", "scenes", "a blended quad over the whole surface", 8, paint_fill, .steps = &fill},
    {"threads", "scenes", "a draw on one of 4 threads, each with a context", 4000, paint_threads,
     .steps = &threads},
    {"game", "scenes", "a frame with shadows, meshes, particles and a last pass", 1, paint_game,
     .steps = &game},

    {"draws-x10", "scale", "draw-uniform, with 10,000 draws in a frame", 10000, paint_colors_in_turn,
     &draw_uniform, .objects = PALETTE_SIZE, .baseline = "draw-uniform"},
    {"textures-x10", "scale", "draw-texture, with 320 textures", 1000, paint_colors_in_turn, &draw_texture,
     .objects = 320, .baseline = "draw-texture"},
    {"programs-x10", "scale", "draw-state, with 40 programs", 1000, paint_states_in_turn, &draw_state,
     .objects = 40, .baseline = "draw-state"},
};

const int workload_count = COUNT_OF(workloads);
_Static_assert(COUNT_OF(workloads) <= MAX_WORKLOADS, "a report has a row for each");
