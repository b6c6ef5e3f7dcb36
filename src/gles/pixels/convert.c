/* Converts texels by a chain of simple loops, each over a run that stays in the first-level cache. */
#include "gles/pixels/convert.h"

#include <string.h>

enum { MAX_STEPS = 3, RUN = 256, LARGEST_TEXEL = 16 };

struct chain {
    struct gles_step steps[MAX_STEPS];
    uint32_t count;
    struct gles_layout layout; /* that the steps so far end in */
};

static void add(struct chain *chain, __typeof__(gles_convert_any) *run, struct gles_layout to)
{
    if (!gles_same_layout(chain->layout, to))
        chain->steps[chain->count++] = (struct gles_step){run, chain->layout, to};
    chain->layout = to;
}

static struct gles_layout plain(uint8_t encoding, uint32_t bits, uint32_t channels)
{
    struct gles_layout layout = {.encoding = encoding, .size = bits / 8 * channels};
    for (uint32_t c = 0; c < channels; c++) {
        layout.bits[c] = bits;
        layout.shift[c] = bits * c;
    }
    return layout;
}

static uint32_t channels_of(struct gles_layout layout)
{
    return (layout.bits[0] != 0) + (layout.bits[1] != 0) + (layout.bits[2] != 0) + (layout.bits[3] != 0);
}

/* The last channel of a source may be one that only stands in. */
static bool is_plain(struct gles_layout layout, bool is_source)
{
    struct gles_layout full = plain(layout.encoding, layout.bits[0], channels_of(layout));
    if (is_source && channels_of(layout) == 3 && layout.size == layout.bits[0] / 2)
        full.size = layout.size;
    return layout.bits[0] % 8 == 0 && layout.bits[0] != 24 && layout.encoding <= GLES_FLOAT &&
           gles_same_layout(layout, full);
}

static bool is_packed_floats(struct gles_layout layout)
{
    return layout.encoding == GLES_SHARED_EXPONENT || layout.bits[0] == 11;
}

static bool chain_plain(struct chain *chain, struct gles_layout to)
{
    struct gles_layout from = chain->layout;
    bool floats = from.encoding == GLES_FLOAT || is_packed_floats(from), widens = to.bits[0] == 32;
    if (!(is_plain(from, true) || is_packed_floats(from)) || !(is_plain(to, false) || is_packed_floats(to)))
        return false;
    if (floats ? to.encoding != GLES_FLOAT && !is_packed_floats(to) : from.encoding != to.encoding)
        return false;
    if (!floats && from.bits[0] != to.bits[0] && (!widens || from.encoding < GLES_UINT))
        return false;
    if (is_packed_floats(from))
        add(chain, gles_unpack_floats, plain(GLES_FLOAT, 32, 3));
    uint32_t channels = channels_of(to);
    add(chain, gles_change_channels, plain(chain->layout.encoding, chain->layout.bits[0], channels));
    if (!floats)
        add(chain, gles_widen_integers, to);
    else if (to.bits[0] == 16)
        add(chain, gles_floats_to_halves, to);
    else
        add(chain, gles_halves_to_floats, plain(GLES_FLOAT, 32, channels));
    add(chain, gles_pack_floats, to);
    return true;
}

static bool chain_words(struct chain *chain, struct gles_layout to)
{
    struct gles_layout from = chain->layout, word = to;
    bool moves = from.encoding == to.encoding && (from.encoding == GLES_UNORM || from.encoding == GLES_UINT);
    for (int c = 0; c < 4; c++)
        moves &= !from.bits[c] || !to.bits[c] || from.bits[c] == to.bits[c] ||
                 (from.encoding == GLES_UNORM && MAX(from.bits[c], to.bits[c]) <= 10);
    bool depths = channels_of(from) == 1 && channels_of(to) == 1 && !to.shift[0] &&
                  (from.encoding == GLES_UNORM || (from.encoding >= GLES_FLOAT && from.bits[0] == 32)) &&
                  (to.encoding == GLES_UNIT_FLOAT || (to.encoding == GLES_UNORM && to.bits[0] <= 24));
    if (from.size > 4 || to.size > 4 || (!moves && !depths))
        return false;
    if (moves && to.size == 2 && channels_of(to) > 2 && from.size > 2 &&
        gles_same_layout(from, plain(GLES_UNORM, 8, from.size))) {
        add(chain, gles_narrow_bytes, to);
        return true;
    }
    from.size = word.size = 4;
    add(chain, gles_to_words, from);
    add(chain, moves ? gles_move_fields : gles_convert_depths, word);
    add(chain, gles_from_words, to);
    return true;
}

static void run_chain(const struct chain *chain, const uint8_t *in, uint8_t *out, size_t count)
{
    _Alignas(32) uint8_t between[2][RUN * LARGEST_TEXEL];
    size_t run = chain->count > 1 ? RUN : count;
    for (size_t done = 0; done < count; done += run) {
        const uint8_t *source = in + done * chain->steps[0].from.size;
        for (uint32_t i = 0; i < chain->count; i++) {
            uint8_t *result = i + 1 < chain->count ? between[i] : out + done * chain->layout.size;
            chain->steps[i].run(&chain->steps[i], source, result, MIN(run, count - done));
            source = result;
        }
    }
}

void gles_convert_pixels(const struct gles_pixels *from, const struct gles_pixels *to, uint32_t width,
                         uint32_t height, uint32_t depth)
{
    struct chain chain = {.layout = from->layout};
    if (!gles_same_layout(from->layout, to->layout) && !chain_plain(&chain, to->layout) &&
        !chain_words(&chain, to->layout))
        add(&chain, gles_convert_any, to->layout);
    size_t count = width;
    if (from->row_pitch == count * from->layout.size && to->row_pitch == count * to->layout.size) {
        count *= height;
        height = 1;
    }
    for (size_t z = 0; z < depth; z++) {
        for (size_t y = 0; y < height; y++) {
            const uint8_t *in = from->data + z * from->image_pitch + y * from->row_pitch;
            uint8_t *out = to->data + z * to->image_pitch + y * to->row_pitch;
            if (chain.count)
                run_chain(&chain, in, out, count);
            else
                memcpy(out, in, count * to->layout.size);
        }
    }
}
