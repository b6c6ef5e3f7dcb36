/* The ways of converting a run of texels, which convert.c chooses between. None needs a lock. */
#pragma once

#include "gles/pixels/pixels.h"

/* One pass over `count` texels. Its input and output have any alignment, and do not overlap. */
struct gles_step {
    void (*run)(const struct gles_step *step, const uint8_t *restrict in, uint8_t *restrict out,
                size_t count);
    struct gles_layout from, to;
};

#define GLES_STEP(name) \
    void name(const struct gles_step *step, const uint8_t *restrict in, uint8_t *restrict out, size_t count)

/* convert_any.c: between any two layouts, slowly. It is the definition that the others must match to the bit.
 */
GLES_STEP(gles_convert_any);

/* convert_loops.c. A layout is "plain" if its channels are alike, fill it, and are in order. */

/* Plain to plain, with other channels of the same kind. */
GLES_STEP(gles_change_channels);
/* Plain to plain, with the same channels of another kind. */
GLES_STEP(gles_floats_to_halves);
GLES_STEP(gles_halves_to_floats);
GLES_STEP(gles_widen_integers); /* to 32 bits */
/* Between three floats and either packed format. */
GLES_STEP(gles_pack_floats);
GLES_STEP(gles_unpack_floats);
/* Texels of 1 to 3 bytes to and from words, whose fields then move, and are scaled if they have up to 10
 * bits. */
GLES_STEP(gles_to_words);
GLES_STEP(gles_from_words);
GLES_STEP(gles_move_fields);
/* Three or four normalized bytes to normalized fields of 16 bits in all. */
GLES_STEP(gles_narrow_bytes);
/* One field of a word, or a float, to a word of up to 24 normalized bits or a float from 0 to 1. */
GLES_STEP(gles_convert_depths);
