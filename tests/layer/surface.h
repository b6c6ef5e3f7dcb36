/* The part of the test layer that makes a desktop's surfaces act as a phone's do. */
#pragma once

#include "layer/chain.h"

#include <stdatomic.h>

/* The calls that can report a change in a surface. */
enum surface_call {
    SURFACE_QUERY,
    SURFACE_CREATE_SWAPCHAIN,
    SURFACE_ACQUIRE,
    SURFACE_PRESENT,
    SURFACE_CALLS
};

/* Zeroed, it changes nothing. */
struct test_surface {
    /* The real window stands for the panel, and the surface reports this turn of it. */
    VkSurfaceTransformFlagBitsKHR rotation;
    bool no_extent;   /* as of a minimized window */
    bool unsupported; /* the queue cannot present to it */
    bool suboptimal;  /* every present says so */
    /* As on Android: the compositor cannot be told to ignore alpha, and a window has one VkSurfaceKHR. */
    bool shows_alpha, exclusive;
    bool takes_rgb565; /* see rgb565.h */
    bool takes_times;  /* devices that start now have VK_GOOGLE_display_timing */
    /* The next call of the kind returns this. */
    VkResult next_result[SURFACE_CALLS];

    /* What vkegl has done. */
    atomic_uint swapchains, presents;
    VkSurfaceTransformFlagBitsKHR pre_transform;
    VkPresentModeKHR mode;
    /* Swapchains that were replaced with no wait since their last present. Mali's die then. */
    unsigned replaced_in_use;
    uint32_t rectangle_count; /* of the last present */
    VkRectLayerKHR rectangles[32];
    uint64_t time;         /* likewise; 0 for none */
    bool takes_rectangles; /* the driver has VK_KHR_incremental_present */
    bool only_opaque;      /* the driver offered it no other way to composite */
};

__attribute__((visibility("default"))) extern struct test_surface test_surface;
extern const struct hook surface_hooks[];
