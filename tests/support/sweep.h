/* Takes a course of steps again and again, on a new device, with a fault planted at each place in turn. On
 * the null driver every place is tried, for errors and leaks. On the real one pixels are checked too, at a
 * few places that the seed picks, or at all of them if VKEGL_TEST_EXHAUSTIVE is set. */
#pragma once

#include "support/allocator.h"
#include "support/null_driver.h"

enum { SIZE = 16 }; /* of surfaces and textures */

/* What the first step of every course makes. */
extern struct trial {
    EGLDisplay display;
    EGLConfig config;
    EGLSurface surface;
    EGLContext context;
    GLenum error; /* the step's first, of EGL or GL */
} trial;

/* A step may be run again after it has failed. Its check holds from then on. */
struct step {
    const char *name;
    void (*run)(void), (*check)(void);
};

/* The time of a sweep grows with the square of a course's length. */
struct course {
    const struct step *steps; /* after the first */
    size_t count;
    /* No fault is planted in the first step. Unless the sweep is exhaustive, a place gets either a passing
     * fault or a lasting one, as the seed has it. */
    bool brief;
};

void sweep(const struct course *course, struct fault *fault, bool pixels);
void end_sweep(void);
void end_null_sweep(void);
/* Takes the first step on the default display, and returns its error. */
GLenum start_trial(void);
GLenum take_step(const struct step *step);

/* For steps. Unlike the harness's functions, none of these fails the test when a call fails. */

bool succeeded(bool success);
#define TRY(call)                    \
    do {                             \
        if (!succeeded((call) != 0)) \
            return;                  \
    } while (0)

void collect_errors(void);
bool switch_to(EGLSurface surface, EGLContext context);
EGLContext new_context(int version);
EGLSurface new_pbuffer(EGLint mipmapped);
/* These leave the new object bound. */
GLuint new_bound_texture(GLenum target);
GLuint new_buffer(GLenum target, GLsizeiptr size, const void *data);
/* `texture` may be 0. */
void frame_texture(GLenum target, GLuint texture);

/* For checks. */
void assert_texture(GLuint texture, uint32_t color);
