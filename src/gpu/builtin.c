#include "gpu/builtin.h"
#include "gpu/batch.h"
#include "gpu/fetch.h"
#include "gpu/setup.h"
#include "gpu/spirv.h"

#include "shaders/blit_depth.frag.h"
#include "shaders/blit_depth_samples.frag.h"
#include "shaders/blit_float.frag.h"
#include "shaders/blit_sint.frag.h"
#include "shaders/blit_stencil.frag.h"
#include "shaders/blit_stencil_samples.frag.h"
#include "shaders/blit_uint.frag.h"
#include "shaders/clear_float.frag.h"
#include "shaders/clear_sint.frag.h"
#include "shaders/clear_stencil.frag.h"
#include "shaders/clear_uint.frag.h"
#include "shaders/cover.vert.h"

#include <stdlib.h>
#include <string.h>

#define CODE(words)          \
    {                        \
        words, sizeof(words) \
    }

static const struct {
    struct gpu_code code;
    uint32_t textures, outputs;
} sources[GPU_BUILTIN_COUNT] = {
    [GPU_CLEAR_FLOAT] = {CODE(clear_float_frag), 0, 1},
    [GPU_CLEAR_SINT] = {CODE(clear_sint_frag), 0, 1},
    [GPU_CLEAR_UINT] = {CODE(clear_uint_frag), 0, 1},
    [GPU_CLEAR_STENCIL] = {CODE(clear_stencil_frag), 0, 0},
    [GPU_BLIT_FLOAT] = {CODE(blit_float_frag), 1, 1},
    [GPU_BLIT_SINT] = {CODE(blit_sint_frag), 1, 1},
    [GPU_BLIT_UINT] = {CODE(blit_uint_frag), 1, 1},
    [GPU_BLIT_DEPTH] = {CODE(blit_depth_frag), 1, 0},
    [GPU_BLIT_DEPTH_SAMPLES] = {CODE(blit_depth_samples_frag), 1, 0},
    [GPU_BLIT_STENCIL] = {CODE(blit_stencil_frag), 1, 0},
    [GPU_BLIT_STENCIL_SAMPLES] = {CODE(blit_stencil_samples_frag), 1, 0},
};

struct gpu_builtins {
    _Atomic(struct gpu_program *) programs[GPU_BUILTIN_COUNT * GPU_MAX_COLOR_TARGETS]; /* each is set once */
};

bool gpu_builtins_init(struct gpu_device *device)
{
    device->builtins = calloc(1, sizeof(*device->builtins));
    return device->builtins != NULL;
}

void gpu_builtins_deinit(struct gpu_device *device)
{
    for (int i = 0; device->builtins && i < GPU_BUILTIN_COUNT * GPU_MAX_COLOR_TARGETS; i++)
        gpu_unref(device->builtins->programs[i]);
    free(device->builtins);
}

/* Only the fragment shader's output has a location, so that is moved to the colour target. */
static struct gpu_program *create_program(struct gpu_device *device, enum gpu_builtin which, uint32_t color)
{
    size_t size = sources[which].code.size;
    uint32_t *words = malloc(size);
    if (!words)
        return NULL;
    struct gpu_code fragment = {memcpy(words, sources[which].code.words, size), size};
    EACH_INSTRUCTION(instruction, fragment) {
        if (spirv_is(instruction, SpvOpDecorate, 4) && instruction[2] == SpvDecorationLocation)
            words[instruction - words + 3] = color;
    }
    struct gpu_program_info info = {.code = {CODE(cover_vert), fragment},
                                    .bindings = &(struct gpu_binding){GPU_BINDING_TEXTURE, BIT(GPU_FRAGMENT)},
                                    .binding_count = sources[which].textures,
                                    .outputs = sources[which].outputs << color,
                                    .trivial = true};
    struct gpu_program *program = gpu_program_create(device, &info);
    free(words);
    return program;
}

/* May unlock. */
static struct gpu_program *get_program(struct gpu_stream *stream, const struct gpu_builtin_draw *draw)
{
    _Atomic(struct gpu_program *) *place =
        &stream->device->builtins->programs[draw->color * GPU_BUILTIN_COUNT + draw->program];
    if (*place)
        return *place;
    gpu_unlock(stream);
    struct gpu_program *program = create_program(stream->device, draw->program, draw->color), *none = NULL;
    if (!atomic_compare_exchange_strong(place, &none, program))
        gpu_unref(program);
    gpu_relock(stream);
    return *place;
}

static bool set_pipeline(struct gpu_stream *stream, const struct gpu_target *target,
                         const struct gpu_builtin_draw *draw, const struct gpu_pipeline_state *state)
{
    struct gpu_program *program = get_program(stream, draw);
    enum gpu_outcome outcome = program ? GPU_AGAIN : GPU_FAILED;
    while (outcome == GPU_AGAIN && gpu_begin_pass(stream, target)) {
        gpu_pause_queries(stream, GPU_ALL_QUERIES);
        outcome = gpu_set_pipeline(stream, program, state);
    }
    return outcome == GPU_DONE;
}

void gpu_draw_builtin(struct gpu_stream *stream, const struct gpu_target *target,
                      const struct gpu_builtin_draw *draw)
{
    const struct gpu_stencil_ops replace = {.pass = VK_STENCIL_OP_REPLACE, .compare = VK_COMPARE_OP_ALWAYS};
    struct gpu_pipeline_state state = {
        .raster = {.topology = VK_PRIMITIVE_TOPOLOGY_TRIANGLE_STRIP,
                   .depth_test = draw->writes_depth,
                   .depth_write = draw->writes_depth,
                   .depth_compare = VK_COMPARE_OP_ALWAYS,
                   .stencil_test = draw->stencil_mask != 0,
                   .stencil = {replace, replace}},
        .blend.write_mask = draw->color_mask,
    };
    struct gpu_dynamic_state dynamic = {
        .line_width = 1,
        .stencil = {{0, draw->stencil_mask, draw->stencil}, {0, draw->stencil_mask, draw->stencil}}};
    VkRect2D area = draw->area;
    VkViewport viewport = {(float)area.offset.x,      (float)area.offset.y, (float)area.extent.width,
                           (float)area.extent.height, draw->depth,          1};

    stream->dirty |= GPU_DIRTY_PASS;
    if (!set_pipeline(stream, target, draw, &state) || !gpu_set_descriptors(stream, draw->texture)) {
        gpu_stream_fail(stream);
        return;
    }
    gpu_set_viewport(stream, 0, &viewport, &area);
    gpu_set_dynamic(stream, &dynamic);
    if (draw->constants_size)
        gpu_set_push_constants(stream, draw->constants, draw->constants_size);
    gpu_draw(stream, 0, 4, 1);
    gpu_fetch_barrier(stream);
}
