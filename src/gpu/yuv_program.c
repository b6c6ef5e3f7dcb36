#include "gpu/yuv_program.h"
#include "gpu/layout.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(sizeof(struct gpu_yuv_binding) == 24, "it has no padding");

struct gpu_yuv_binding gpu_describe_yuv(uint32_t binding, const union gpu_descriptor *descriptor,
                                        const uint8_t swizzle[4])
{
    const struct gpu_image *image = descriptor->texture.view->image;
    const struct gpu_sampler *sampler = descriptor->texture.sampler;
    const struct gpu_yuv *yuv = image->yuv;
    struct gpu_yuv_binding out = {.binding = (uint8_t)binding};
    memcpy(out.swizzle, swizzle, sizeof(out.swizzle));
    if (yuv->conversion) {
        out.converter = sampler->handle;
        out.model = yuv->conversion->info.hints.model;
        return out;
    }
    out.model = yuv->hints.model;
    out.range = yuv->hints.range;
    out.chroma_planes = (uint8_t)(yuv->plane_count - 1);
    out.bits = yuv->format->yuv_bits;
    out.cr_first = yuv->format->cr_first;
    const uint32_t size[] = {image->info.width, image->info.height};
    for (int axis = 0; axis < 2; axis++) {
        out.halved[axis] = yuv->format->halved[axis];
        /* Unfiltered, a texel takes the chroma of its own pair. Every second one would lie midway between two
         * cosited samples, and rounding would choose. */
        out.cosited[axis] = out.halved[axis] && yuv->hints.siting[axis] == VK_CHROMA_LOCATION_COSITED_EVEN &&
                            sampler->info.mag_filter == VK_FILTER_LINEAR;
        out.odd |= out.halved[axis] && size[axis] % 2;
    }
    return out;
}

bool gpu_describe_planes(const struct gpu_yuv_binding *bindings, uint32_t count,
                         union gpu_descriptor *descriptors, uint32_t first)
{
    union gpu_descriptor *out = descriptors + first;
    for (const struct gpu_yuv_binding *binding = bindings; binding < bindings + count; binding++) {
        const union gpu_descriptor *luma = &descriptors[binding->binding];
        for (uint32_t i = 0; i < binding->chroma_planes; i++, out++) {
            ASSERT(out < descriptors + GPU_MAX_BINDINGS);
            const struct gpu_view *view = luma->texture.view;
            out->texture.sampler = luma->texture.sampler;
            out->texture.view = gpu_image_view(view->image->yuv->chroma[i], &view->info);
            if (!out->texture.view)
                return false;
        }
    }
    return true;
}

static struct gpu_program *create_adapted(const struct gpu_program *plain, const struct gpu_yuv_binding *yuv,
                                          uint32_t count)
{
    struct gpu_binding bindings[GPU_MAX_BINDINGS];
    VkSampler converters[GPU_MAX_BINDINGS] = {0};
    uint32_t first_plane = plain->layout->binding_count;
    struct gpu_program_info info = {.bindings = bindings,
                                    .binding_count = first_plane,
                                    .inputs = plain->inputs,
                                    .outputs = plain->outputs,
                                    .fetches = plain->fetches,
                                    .constants = plain->constants,
                                    .constant_count = plain->constant_count};
    memcpy(bindings, plain->layout->bindings, first_plane * sizeof(*bindings));
    for (const struct gpu_yuv_binding *one = yuv; one < yuv + count; one++) {
        ASSERT(info.binding_count + one->chroma_planes <= GPU_MAX_BINDINGS);
        converters[one->binding] = one->converter;
        if (one->converter)
            info.converters = converters;
        for (uint32_t i = 0; i < one->chroma_planes; i++)
            bindings[info.binding_count++] = bindings[one->binding];
    }
    bool adapted = true;
    for (int stage = 0; adapted && stage < GPU_CODE_COUNT; stage++) {
        if (!plain->code[stage].size)
            continue;
        info.code[stage] = gpu_adapt_module(plain->code[stage], yuv, count, first_plane);
        adapted = info.code[stage].words;
    }
    struct gpu_program *program = adapted ? gpu_program_create(plain->resource.device, &info) : NULL;
    for (int stage = 0; stage < GPU_CODE_COUNT; stage++)
        free((void *)info.code[stage].words);
    return program;
}

static struct gpu_program *find_adapted(struct gpu_program *plain, const void *key, size_t size)
{
    lock_acquire(&plain->lock);
    const struct gpu_adaptation *known = plain->adaptations;
    lock_release(&plain->lock);
    while (known && (known->key_size != size || memcmp(known->key, key, size) != 0))
        known = known->next;
    return known ? known->program : NULL;
}

/* Two threads that want it at once both make it, so that neither waits for the other. */
static struct gpu_program *add_adapted(struct gpu_program *plain, const struct gpu_yuv_binding *bindings,
                                       uint32_t count)
{
    size_t size = count * sizeof(*bindings);
    struct gpu_adaptation *adaptation = malloc(sizeof(*adaptation) + size);
    struct gpu_program *program = adaptation ? create_adapted(plain, bindings, count) : NULL;
    if (!program) {
        free(adaptation);
        return NULL;
    }
    lock_acquire(&plain->lock);
    *adaptation = (struct gpu_adaptation){plain->adaptations, program, size};
    memcpy(adaptation->key, bindings, size);
    plain->adaptations = adaptation;
    lock_release(&plain->lock);
    return program;
}

enum gpu_outcome gpu_adapt_program(struct gpu_stream *stream, struct gpu_program **program,
                                   const struct gpu_yuv_binding *bindings, uint32_t count)
{
    struct gpu_program *plain = *program;
    *program = find_adapted(plain, bindings, count * sizeof(*bindings));
    if (*program)
        return GPU_DONE;
    uint32_t unlocks = stream->unlocks;
    gpu_ref(plain);
    gpu_unlock(stream);
    *program = add_adapted(plain, bindings, count);
    gpu_unref(plain);
    gpu_relock(stream);
    stream->failed |= !*program;
    return !*program ? GPU_FAILED : stream->unlocks != unlocks ? GPU_AGAIN : GPU_DONE;
}
