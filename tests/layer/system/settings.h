/* What a test may change in the system layer. All start as zero. */
#pragma once

#include <stdatomic.h>
#include <sys/types.h>

struct system_layer {
    /* What VK_EXT_physical_device_drm reports, or 0 for no node. Set them before the instance is made. */
    dev_t primary_node, render_node;
    bool only_cpus_have_nodes;
    atomic_bool allow_unreleased;  /* A submission may end with an image that it has not given back. */
    atomic_bool done_is_minus_one; /* The sync file of work that is done is -1, as Vulkan allows. */
    atomic_bool
        linear_not_sampled; /* Linear images can be drawn to and copied only, as on the Raspberry Pi. */
    atomic_bool old_kernel; /* A dma-buf does not know the requests for sync files of Linux 6.0. */
};

__attribute__((visibility("default"))) extern struct system_layer system_layer;
