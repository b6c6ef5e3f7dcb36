/* What glUniform asks of the next draw, which no pixel shows. */
#include "gles/entry_points.h"
#include "gles/program/program.h"
#include "support/runner.h"

static struct gles_context ctx;

static uint32_t take_dirty_bits(void)
{
    uint32_t bits = ctx.stream.dirty;
    ctx.stream.dirty = 0;
    return bits;
}

TEST(only_a_changed_value_sets_a_dirty_bit)
{
    uint8_t block[64] = {0};
    struct gles_location locations[] = {
        {GL_FLOAT_VEC3, false, false, 0, 1},
        {GL_BOOL, false, false, 12, 1},
        {GL_FLOAT_MAT2, false, false, 16, 1},
        {GL_SAMPLER_2D, false, true, 0, 1},
    };
    struct gles_linked linked = {
        .executable = {.uniforms = block, .samplers = &(struct gles_sampler_slot){0}, .sampler_count = 1},
        .locations = locations,
        .location_count = COUNT_OF(locations),
    };
    ctx = (struct gles_context){.share = &(struct gles_share){.contexts = &ctx},
                                .api = GLES_API_ES3,
                                .limits.texture_units = 32,
                                .uniform_target = &linked};
    gles_enter(&ctx);
    for (int repeated = 0; repeated < 2; repeated++) {
        gles_Uniform3f(&ctx, 0, 0, 0, 1);
        assert_int_equal(take_dirty_bits(), repeated ? 0 : GLES_DIRTY_UNIFORMS);
        gles_Uniform1i(&ctx, 1, 5 + repeated);
        assert_int_equal(take_dirty_bits(), repeated ? 0 : GLES_DIRTY_UNIFORMS);
        gles_UniformMatrix2fv(&ctx, 2, 1, repeated, (const GLfloat[]){1, 0, 0, 1});
        assert_int_equal(take_dirty_bits(), repeated ? 0 : GLES_DIRTY_UNIFORMS);
        gles_Uniform1i(&ctx, 3, 2);
        assert_int_equal(take_dirty_bits(), repeated ? 0 : GLES_DIRTY_TEXTURES);
    }
    assert_int_equal(ctx.error, GL_NO_ERROR);
}
