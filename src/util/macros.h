#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)
#define BIT(index) (1u << (index))
#define CONTAINER_OF(pointer, type, member) ((type *)(void *)((char *)(pointer)-offsetof(type, member)))

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
#define NOINLINE __attribute__((noinline))
#define ALWAYS_INLINE inline __attribute__((always_inline))
#define PRINTF_LIKE(format_index, first_index) __attribute__((format(printf, format_index, first_index)))

/* Only glibc lets a library that is opened with dlopen use the fast TLS model. */
#ifdef __GLIBC__
#define THREAD_LOCAL _Thread_local __attribute__((tls_model("initial-exec")))
#else
#define THREAD_LOCAL _Thread_local
#endif

/* For a field. On i386 GCC before 11 aligns it to 4 bytes, and later ones print a note that they differ. */
#define ATOMIC_U64 _Alignas(8) _Atomic uint64_t

/* Runs the statement once for each set bit of a 32-bit mask, lowest first. */
#define FOR_EACH_BIT(index, mask)                                                 \
    for (uint32_t index##_left = (mask), index = 0;                               \
         index##_left && ((index) = (uint32_t)__builtin_ctz(index##_left), true); \
         index##_left &= index##_left - 1)

/* The alignment is a power of two. */
static inline uint64_t align_up(uint64_t value, uint64_t alignment)
{
    return (value + alignment - 1) & ~(alignment - 1);
}

static inline uint32_t divide_up(uint32_t value, uint32_t divisor)
{
    return (uint32_t)(((uint64_t)value + divisor - 1) / divisor);
}

static inline uint32_t log2_floor(uint32_t value)
{
    return 31 - (uint32_t)__builtin_clz(value | 1);
}

static inline uint32_t mip_size(uint32_t size, uint32_t level)
{
    return MAX(size >> level, 1u);
}
