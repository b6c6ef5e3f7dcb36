/* What the files that set fixed-function state have in common. */
#pragma once

#include "gles/entry_points.h"
#include "gles/state.h"

#include <string.h>

/* A table of enums has rows of a GL name and the Vulkan one, less their prefixes. */
#define TO_GL(gl, vk) [VK_##vk] = GL_##gl,
#define TO_VULKAN(gl, vk) \
    case GL_##gl:         \
        return VK_##vk;

/* Defines kind(name), which is negative for a bad name, and its inverse. */
#define TRANSLATION(kind, type, ROWS)                  \
    static int kind(GLenum name)                       \
    {                                                  \
        switch (name) {                                \
            ROWS(TO_VULKAN)                            \
        }                                              \
        return -1;                                     \
    }                                                  \
    GLenum gles_##kind##_name(type value)              \
    {                                                  \
        static const uint16_t names[] = {ROWS(TO_GL)}; \
        return names[value];                           \
    }

/* Stores values in a field, or in an array from that field on, and sets the dirty bits if that changes it. */
#define SET(ctx, bits, field, ...)                             \
    do {                                                       \
        const __typeof__(field) values_[] = {__VA_ARGS__};     \
        if (memcmp(&(field), values_, sizeof(values_)) != 0) { \
            memcpy(&(field), values_, sizeof(values_));        \
            gles_dirty(ctx, bits);                             \
        }                                                      \
    } while (0)

/* Not a number becomes 0. */
static inline GLfloat saturate(GLfloat value)
{
    return value > 0 ? MIN(value, 1) : 0;
}

/* State that each draw buffer or viewport has. Most programs give them all the same, so the others are kept,
 * and looked at, only while they are `distinct` from the first. */
struct indexed {
    void *first, *others;
    uint8_t *distinct;
    uint32_t size, count; /* of one, and with the first */
    uint32_t dirty_bits;
};

#define ALL_INDICES UINT32_MAX

/* Stores bytes at an offset in one of them, or in all. */
void gles_set_distinct(struct gles_context *ctx, const struct indexed *state, uint32_t index, size_t offset,
                       const void *value, size_t size);

#define SET_INDEXED(ctx, state, index, type, member, ...)                                           \
    do {                                                                                            \
        const struct indexed state_ = state;                                                        \
        const __typeof__(((type *)0)->member) given_[] = {__VA_ARGS__};                             \
        char *field_ = (char *)state_.first + offsetof(type, member);                               \
        if (UNLIKELY((index) != ALL_INDICES || *state_.distinct)) {                                 \
            gles_set_distinct(ctx, &state_, index, offsetof(type, member), given_, sizeof(given_)); \
        } else if (memcmp(field_, given_, sizeof(given_)) != 0) {                                   \
            memcpy(field_, given_, sizeof(given_));                                                 \
            gles_dirty(ctx, state_.dirty_bits);                                                     \
        }                                                                                           \
    } while (0)

/* blend.c and viewport.c */
void gles_enable_blending(struct gles_context *ctx, uint32_t index, bool enable);
void gles_enable_scissor(struct gles_context *ctx, uint32_t index, bool enable);
