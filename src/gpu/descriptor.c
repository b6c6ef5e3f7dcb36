/* Draws share a pass although they write one buffer or image, as long as all do so in the same single stage
 * and nothing else in the pass uses it. GL gives such draws no order until the program asks for one, so they
 * need no barrier until the pass is `fenced`. Any other mix has one, also where the program forgot to ask. */
#include "gpu/descriptor.h"
#include "gpu/batch.h"
#include "gpu/fetch.h"
#include "gpu/pass.h"

#include <stdlib.h>

static void destroy_texels(struct gpu_resource *resource)
{
    struct gpu_texels *texels = (struct gpu_texels *)resource;
    resource->device->vk.vkDestroyBufferView(resource->device->handle, texels->handle, NULL);
    resource->device->vk.vkDestroyBuffer(resource->device->handle, texels->alias, NULL);
    gpu_unref(texels->range.span.buffer);
    free(texels);
}

/* A view's format must allow all of its buffer's usage, and many are not for storage. */
static bool suits(const struct gpu_buffer *buffer, VkFormat format)
{
    return buffer->usage & VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT &&
           (!(buffer->usage & VK_BUFFER_USAGE_STORAGE_TEXEL_BUFFER_BIT) ||
            buffer->resource.device->formats[format].bufferFeatures &
                VK_FORMAT_FEATURE_STORAGE_TEXEL_BUFFER_BIT);
}

bool gpu_has_texels(const struct gpu_buffer *buffer, VkFormat format)
{
    return suits(buffer, format) || !(buffer->imported || buffer->allocation.dedicated);
}

/* Barriers on buffers are on all memory, so they hold for it too. */
static bool make_alias(const struct gpu_buffer *buffer, VkBuffer *out)
{
    struct gpu_device *device = buffer->resource.device;
    VkBufferCreateInfo info = {VK_STRUCTURE_TYPE_BUFFER_CREATE_INFO, .size = buffer->size + buffer->slack,
                               .usage = VK_BUFFER_USAGE_UNIFORM_TEXEL_BUFFER_BIT};
    return GPU_CREATE(device, Buffer, &info, out) &&
           gpu_memory_needs(device, *out, VK_NULL_HANDLE).room.size <= buffer->allocation.size &&
           gpu_check(device,
                     device->vk.vkBindBufferMemory(device->handle, *out, buffer->allocation.memory,
                                                   buffer->allocation.offset),
                     "vkBindBufferMemory");
}

bool gpu_update_texels(struct gpu_texels **kept, struct gpu_range range, VkFormat format)
{
    struct gpu_buffer *buffer = range.span.buffer;
    struct gpu_texels *texels = *kept;
    if (texels && texels->range.span.buffer == buffer && texels->range.span.offset == range.span.offset &&
        texels->range.size == range.size && texels->format == format)
        return true;
    gpu_unref(texels);
    *kept = NULL;
    texels = gpu_has_texels(buffer, format) ? malloc(sizeof(*texels)) : NULL;
    if (!texels)
        return false;
    *texels = (struct gpu_texels){.range = range, .format = format};
    gpu_resource_init(&texels->resource, buffer->resource.device, destroy_texels);
    gpu_ref(buffer);
    bool ready = suits(buffer, format) || make_alias(buffer, &texels->alias);
    VkBufferViewCreateInfo info = {.sType = VK_STRUCTURE_TYPE_BUFFER_VIEW_CREATE_INFO,
                                   .buffer = texels->alias ? texels->alias : buffer->handle,
                                   .format = format,
                                   .offset = range.span.offset,
                                   .range = range.size};
    if (!ready || !GPU_CREATE(buffer->resource.device, BufferView, &info, &texels->handle)) {
        gpu_unref(texels);
        return false;
    }
    *kept = texels;
    return true;
}

/* A mask of enum gpu_buffer_access, which serves for storage images too. */
static uint32_t accesses_of(struct gpu_binding binding)
{
    uint32_t accesses = 0;
    FOR_EACH_BIT(stage, binding.stages)
        accesses |= BIT(gpu_stages[stage].accesses[gpu_binding_types[binding.type].use]);
    return accesses;
}

static bool is_image(struct gpu_binding binding)
{
    return binding.type == GPU_BINDING_IMAGE || binding.type == GPU_BINDING_WRITTEN_IMAGE;
}

static bool is_texels(struct gpu_binding binding)
{
    return binding.type >= GPU_BINDING_TEXELS && binding.type <= GPU_BINDING_WRITTEN_TEXELS;
}

/* A storage image has the general layout, so all of it that the same call samples takes that too. */
static bool is_also_storage(const struct gpu_layout *layout, const union gpu_descriptor *descriptors,
                            const struct gpu_image *image)
{
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        if (layout->bindings[i].stages && is_image(layout->bindings[i]) &&
            descriptors[i].image->image == image)
            return true;
    }
    return false;
}

static bool needs_barrier(const struct gpu_stream *stream, const struct gpu_use *use, uint32_t accesses)
{
    uint32_t both = use->buffer.pass | accesses;
    return gpu_accesses_contend(both) || (both & GPU_BUFFER_WRITES && stream->pass.fenced);
}

static bool conflicts(struct gpu_stream *stream, const struct gpu_layout *layout,
                      const union gpu_descriptor *descriptors, uint32_t index)
{
    struct gpu_binding binding = layout->bindings[index];
    const union gpu_descriptor *descriptor = &descriptors[index];
    if (binding.type != GPU_BINDING_TEXTURE && !is_image(binding)) {
        struct gpu_range range = is_texels(binding) ? descriptor->texels->range : descriptor->buffer;
        const struct gpu_use *use = gpu_find_use(stream, &range.span.buffer->resource);
        return use && use->pass == stream->pass.id && needs_barrier(stream, use, accesses_of(binding));
    }
    const struct gpu_view *view = is_image(binding) ? descriptor->image : descriptor->texture.view;
    const struct gpu_use *use = gpu_find_use(stream, &view->image->resource);
    if (!use || use->pass != stream->pass.id)
        return false;
    bool general = is_also_storage(layout, descriptors, view->image);
    FOR_EACH_BIT(level, use->pass_levels & (BIT(view->info.levels) - 1) << view->info.level) {
        bool was_general = use->last[level] == GPU_ACCESS_LOAD || use->last[level] == GPU_ACCESS_STORE;
        if (general != was_general || (general && needs_barrier(stream, use, accesses_of(binding))))
            return true;
    }
    return false;
}

void gpu_before_descriptors(struct gpu_stream *stream, const struct gpu_layout *layout,
                            const union gpu_descriptor *descriptors, uint32_t first, uint32_t count)
{
    for (uint32_t i = first; stream->pass.open && i < first + count; i++) {
        if (layout->bindings[i].stages && layout->bindings[i].type != GPU_BINDING_ATTACHMENT &&
            conflicts(stream, layout, descriptors, i)) {
            gpu_notice(stream, "using a buffer or image that shaders write split a render pass");
            gpu_end_pass(stream);
        }
    }
}

static inline bool use_buffer(struct gpu_stream *stream, struct gpu_binding binding,
                              struct gpu_buffer *buffer)
{
    uint32_t accesses = accesses_of(binding);
    return binding.stages == BIT(GPU_COMPUTE) ? gpu_buffer_access(stream, buffer, log2_floor(accesses))
                                              : gpu_pass_reads(stream, buffer, accesses);
}

static bool use_in_general(struct gpu_stream *stream, struct gpu_binding binding, const struct gpu_view *view)
{
    enum gpu_access access = binding.type == GPU_BINDING_WRITTEN_IMAGE ? GPU_ACCESS_STORE : GPU_ACCESS_LOAD;
    if (binding.stages == BIT(GPU_COMPUTE))
        return gpu_try_access(stream, view->image, view->info.level, view->info.levels, access);
    if (!gpu_pass_access(stream, view, access))
        return false;
    struct gpu_use *use = gpu_find_use(stream, &view->image->resource);
    use->buffer.pass |= accesses_of(binding);
    stream->pass.contended |= gpu_accesses_contend(use->buffer.pass);
    stream->pass.has_images = true;
    return true;
}

static inline bool use_texture(struct gpu_stream *stream, const struct gpu_layout *layout,
                               const union gpu_descriptor *descriptors, uint32_t index,
                               VkDescriptorImageInfo *out)
{
    struct gpu_binding binding = layout->bindings[index];
    const struct gpu_view *view = descriptors[index].texture.view, *depth = stream->pass.target.depth_stencil;
    struct gpu_sampler *sampler = descriptors[index].texture.sampler;
    *out = (VkDescriptorImageInfo){sampler->handle, view->handle, VK_IMAGE_LAYOUT_SHADER_READ_ONLY_OPTIMAL};
    if (UNLIKELY(!gpu_use(stream, &sampler->resource)))
        return false;
    if (UNLIKELY(layout->has_images) && is_also_storage(layout, descriptors, view->image)) {
        out->imageLayout = VK_IMAGE_LAYOUT_GENERAL;
        return use_in_general(stream, binding, view);
    }
    enum gpu_access access =
        binding.stages == BIT(GPU_FRAGMENT) ? GPU_ACCESS_SAMPLE_FRAGMENT : GPU_ACCESS_SAMPLE_ANY;
    if (UNLIKELY(binding.stages == BIT(GPU_COMPUTE)))
        return gpu_try_access(stream, view->image, view->info.level, view->info.levels, access);
    if (UNLIKELY(stream->pass.reads_depth) && view->image == depth->image &&
        view->info.level == depth->info.level) {
        access = GPU_ACCESS_DEPTH_READ;
        out->imageLayout = gpu_access_layout(access);
    }
    return gpu_pass_access(stream, view, access);
}

/* Any but a texture. */
static bool use_memory(struct gpu_stream *stream, struct gpu_binding binding,
                       const union gpu_descriptor *descriptor, union gpu_descriptor_data *out)
{
    if (LIKELY(binding.type <= GPU_BINDING_WRITTEN_BUFFER)) {
        struct gpu_span span = descriptor->buffer.span;
        out->buffer = (VkDescriptorBufferInfo){span.buffer->handle, span.offset, descriptor->buffer.size};
        return use_buffer(stream, binding, span.buffer);
    }
    if (is_texels(binding)) {
        out->texels = descriptor->texels->handle;
        return gpu_use(stream, &descriptor->texels->resource) &&
               use_buffer(stream, binding, descriptor->texels->range.span.buffer);
    }
    const struct gpu_view *view =
        is_image(binding) ? descriptor->image : gpu_fetched_view(stream, descriptor->attachment);
    if (!view)
        return false;
    out->image = (VkDescriptorImageInfo){VK_NULL_HANDLE, view->handle, VK_IMAGE_LAYOUT_GENERAL};
    return !is_image(binding) || use_in_general(stream, binding, view);
}

bool gpu_use_descriptors(struct gpu_stream *stream, const struct gpu_layout *layout,
                         const union gpu_descriptor *descriptors, union gpu_descriptor_data *out)
{
    /* Writes come in a round of their own, so that they are what is remembered of a thing that is read too.
     */
    for (uint32_t i = 0; i < layout->binding_count; i++) {
        struct gpu_binding binding = layout->bindings[i];
        if (UNLIKELY(!binding.stages))
            continue;
        if (binding.type == GPU_BINDING_TEXTURE
                ? !use_texture(stream, layout, descriptors, i, &out[i].image)
                : !gpu_binding_writes(binding) && !use_memory(stream, binding, &descriptors[i], &out[i]))
            return false;
    }
    for (uint32_t i = 0; UNLIKELY(layout->writes) && i < layout->binding_count; i++) {
        if (gpu_binding_writes(layout->bindings[i]) &&
            !use_memory(stream, layout->bindings[i], &descriptors[i], &out[i]))
            return false;
    }
    return true;
}
