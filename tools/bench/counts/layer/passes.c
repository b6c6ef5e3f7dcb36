/* Passes, and the bytes that a tile-based GPU would load and store for them: the render area of each sample,
 * layer or view of the attachments that ask for it. The three ways to spell a pass give the same counts. */
#include "counts/layer/layer.h"

/* A colour, or a depth without its stencil. */
enum { MAIN_ASPECT = VK_IMAGE_ASPECT_COLOR_BIT | VK_IMAGE_ASPECT_DEPTH_BIT };

static void add_aspect(struct counts *pixel, double bytes, VkAttachmentLoadOp load, VkAttachmentStoreOp store)
{
    pixel->of[COUNT_LOADED] += load == VK_ATTACHMENT_LOAD_OP_LOAD ? bytes : 0;
    pixel->of[COUNT_STORED] += store == VK_ATTACHMENT_STORE_OP_STORE ? bytes : 0;
}

static void record_pass(VkCommandBuffer commands, const struct counts *pixel, VkRect2D area, uint32_t layers,
                        bool is_new)
{
    struct counts counts = {.of[COUNT_PASSES] = is_new};
    add_counts(&counts, pixel, (double)area.extent.width * area.extent.height * layers);
    record(commands, counts);
}

static const void *find_structure(const void *chain, VkStructureType type)
{
    const VkBaseInStructure *structure = chain;
    while (structure && structure->sType != type)
        structure = structure->pNext;
    return structure;
}

/* How the subpasses use an attachment. One that none uses is neither loaded nor stored, and one that is only
 * resolved into needs no load, whatever its operations say. */
struct use {
    bool drawn, resolved;
    uint32_t views;
};

/* These two take the structures of either version, whose fields have the same names. */
#define NOTE_USE(use, how, index, references, count, view_mask)                      \
    for (uint32_t reference = 0; (references) && reference < (count); reference++) { \
        if ((references)[reference].attachment == (index))                           \
            (use).how = true, (use).views |= (view_mask);                            \
    }
#define NOTE_SUBPASS(use, index, subpass, view_mask)                                                      \
    NOTE_USE(use, drawn, index, (subpass)->pInputAttachments, (subpass)->inputAttachmentCount, view_mask) \
    NOTE_USE(use, drawn, index, (subpass)->pColorAttachments, (subpass)->colorAttachmentCount, view_mask) \
    NOTE_USE(use, drawn, index, (subpass)->pDepthStencilAttachment, 1, view_mask)                         \
    NOTE_USE(use, resolved, index, (subpass)->pResolveAttachments, (subpass)->colorAttachmentCount, view_mask)

/* A framebuffer for several views has one layer, so the views are counted here. */
static void add_attachment(struct counts *pixel, const VkAttachmentDescription *attachment, struct use use)
{
    if (!use.drawn && !use.resolved)
        return;
    double times = (double)attachment->samples * MAX(__builtin_popcount(use.views), 1);
    add_aspect(pixel, texel_bytes(attachment->format, MAIN_ASPECT) * times,
               use.drawn ? attachment->loadOp : VK_ATTACHMENT_LOAD_OP_DONT_CARE, attachment->storeOp);
    add_aspect(pixel, texel_bytes(attachment->format, VK_IMAGE_ASPECT_STENCIL_BIT) * times,
               use.drawn ? attachment->stencilLoadOp : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
               attachment->stencilStoreOp);
}

static VkResult hook_vkCreateRenderPass(VkDevice device, const VkRenderPassCreateInfo *info,
                                        const VkAllocationCallbacks *allocator, VkRenderPass *pass)
{
    const VkRenderPassMultiviewCreateInfo *multiview =
        find_structure(info->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_MULTIVIEW_CREATE_INFO);
    struct note note = {0};
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        struct use use = {0};
        for (uint32_t j = 0; j < info->subpassCount; j++) {
            uint32_t views = multiview && multiview->subpassCount ? multiview->pViewMasks[j] : 0;
            NOTE_SUBPASS(use, i, &info->pSubpasses[j], views)
        }
        add_attachment(&note.counts, &info->pAttachments[i], use);
    }
    VkResult result = BELOW(device, vkCreateRenderPass)(device, info, allocator, pass);
    if (result == VK_SUCCESS)
        keep_note(device, RENDER_PASS, KEY(*pass), note);
    return result;
}

static VkResult hook_vkCreateRenderPass2(VkDevice device, const VkRenderPassCreateInfo2 *info,
                                         const VkAllocationCallbacks *allocator, VkRenderPass *pass)
{
    struct note note = {0};
    for (uint32_t i = 0; i < info->attachmentCount; i++) {
        struct use use = {0};
        for (uint32_t j = 0; j < info->subpassCount; j++) {
            const VkSubpassDescription2 *subpass = &info->pSubpasses[j];
            const VkSubpassDescriptionDepthStencilResolve *depth =
                find_structure(subpass->pNext, VK_STRUCTURE_TYPE_SUBPASS_DESCRIPTION_DEPTH_STENCIL_RESOLVE);
            const VkAttachmentReference2 *resolved_depth =
                depth ? depth->pDepthStencilResolveAttachment : NULL;
            NOTE_SUBPASS(use, i, subpass, subpass->viewMask)
            NOTE_USE(use, resolved, i, resolved_depth, 1, subpass->viewMask)
        }
        const VkAttachmentDescription2 *from = &info->pAttachments[i];
        const VkAttachmentDescription attachment = {.format = from->format,
                                                    .samples = from->samples,
                                                    .loadOp = from->loadOp,
                                                    .storeOp = from->storeOp,
                                                    .stencilLoadOp = from->stencilLoadOp,
                                                    .stencilStoreOp = from->stencilStoreOp};
        add_attachment(&note.counts, &attachment, use);
    }
    VkResult result = BELOW_EITHER(device, vkCreateRenderPass2)(device, info, allocator, pass);
    if (result == VK_SUCCESS)
        keep_note(device, RENDER_PASS, KEY(*pass), note);
    return result;
}

/* The formats are the render pass's, so it does not matter whether the framebuffer has images. */
static void begin_pass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info)
{
    struct note pass = find_note(commands, RENDER_PASS, KEY(info->renderPass));
    record_pass(commands, &pass.counts, info->renderArea,
                find_note(commands, FRAMEBUFFER, KEY(info->framebuffer)).layers, true);
}

static void hook_vkCmdBeginRenderPass(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                                      VkSubpassContents contents)
{
    begin_pass(commands, info);
    BELOW(commands, vkCmdBeginRenderPass)(commands, info, contents);
}

static void hook_vkCmdBeginRenderPass2(VkCommandBuffer commands, const VkRenderPassBeginInfo *info,
                                       const VkSubpassBeginInfo *subpass)
{
    begin_pass(commands, info);
    BELOW_EITHER(commands, vkCmdBeginRenderPass2)(commands, info, subpass);
}

/* A pass that is suspended and resumed is one pass, which loads at its start and stores at its end. */
static void add_rendered(VkCommandBuffer commands, struct counts *pixel, VkRenderingFlags flags,
                         const VkRenderingAttachmentInfo *attachment, VkImageAspectFlags aspect)
{
    if (!attachment || !attachment->imageView)
        return;
    bool starts = !(flags & VK_RENDERING_RESUMING_BIT), ends = !(flags & VK_RENDERING_SUSPENDING_BIT);
    struct note view = find_note(commands, VIEW, KEY(attachment->imageView));
    double bytes = texel_bytes(view.format, aspect);
    add_aspect(pixel, bytes * view.samples, starts ? attachment->loadOp : VK_ATTACHMENT_LOAD_OP_DONT_CARE,
               ends ? attachment->storeOp : VK_ATTACHMENT_STORE_OP_DONT_CARE);
    if (ends && attachment->resolveMode && attachment->resolveImageView)
        pixel->of[COUNT_STORED] += bytes;
}

static void hook_vkCmdBeginRendering(VkCommandBuffer commands, const VkRenderingInfo *info)
{
    struct counts pixel = {0};
    for (uint32_t i = 0; i < info->colorAttachmentCount; i++)
        add_rendered(commands, &pixel, info->flags, &info->pColorAttachments[i], MAIN_ASPECT);
    add_rendered(commands, &pixel, info->flags, info->pDepthAttachment, MAIN_ASPECT);
    add_rendered(commands, &pixel, info->flags, info->pStencilAttachment, VK_IMAGE_ASPECT_STENCIL_BIT);
    record_pass(commands, &pixel, info->renderArea,
                info->viewMask ? (uint32_t)__builtin_popcount(info->viewMask) : info->layerCount,
                !(info->flags & VK_RENDERING_RESUMING_BIT));
    BELOW_EITHER(commands, vkCmdBeginRendering)(commands, info);
}

const struct hook pass_hooks[] = {
    HOOK(vkCreateRenderPass),         HOOK_BOTH(vkCreateRenderPass2), HOOK(vkCmdBeginRenderPass),
    HOOK_BOTH(vkCmdBeginRenderPass2), HOOK_BOTH(vkCmdBeginRendering), {0},
};
