/* A Vulkan layer that makes a software driver look like a small phone's GPU. It goes below the validation
 * layer, which then holds vkegl to what this one reports.
 *
 * VKEGL_TEST_STRICT is a list of words, separated by commas:
 *   1                 nothing more: it keeps the few features that OpenGL ES 3.0 can use
 *   no_vertex_stores  it lacks vertexPipelineStoresAndAtomics
 *   bare              it lacks that and independentBlend
 *   discrete          it has a discrete GPU's memory; see memory.c
 *   vulkan_1_0        it is a Vulkan 1.0 device
 *   advice            what is slow on Mali is a finding; see advice.c
 *   calls_egl         the driver calls libEGL as it starts and stops
 *   VK_...            it has that extension, if the driver does
 * VKEGL_TEST_DRIVER makes it pose as a real GPU's driver; see driver.c. */
#pragma once

#include "layer/chain.h"

#define STRICT_ALIGNMENT 256
#define STRICT_ALLOCATIONS 4096
#define STRICT_SAMPLES (VK_SAMPLE_COUNT_1_BIT | VK_SAMPLE_COUNT_4_BIT)

/* Each file's hooks. */
extern const struct hook property_hooks[], format_hooks[], memory_hooks[], queue_hooks[], pass_hooks[];
extern const struct hook driver_hooks[], vertex_hooks[], border_hooks[], advice_hooks[], egl_hooks[];

/* As BELOW, for a function that a later table of `layer_hooks` may hook too. */
#define AFTER(table, handle, name) ((PFN_##name)strict_function_after(table, handle, #name))
PFN_vkVoidFunction strict_function_after(const struct hook *table, const void *handle, const char *name);

bool strict_option(const char *word);
/* Reports what is undefined or goes wrong on some device, as the validation layer reports its findings. */
void strict_finding(const char *name, const char *text);
/* The structure of that type in a pNext chain, or NULL. */
void *strict_find_structure(const void *next, VkStructureType type);

/* A file's notes on Vulkan objects, by handle. These are thread safe; a note lasts until it is dropped. */
struct notes {
    void *tree;
};
#define ADD_NOTE(notes, handle, note) notes_add(notes, (uint64_t)(handle), &(note), sizeof(note))
#define FIND_NOTE(notes, handle) notes_find(notes, (uint64_t)(handle))
#define DROP_NOTE(notes, handle) notes_drop(notes, (uint64_t)(handle))
void notes_add(struct notes *notes, uint64_t handle, const void *note, size_t size);
void *notes_find(struct notes *notes, uint64_t handle);
void notes_drop(struct notes *notes, uint64_t handle);
