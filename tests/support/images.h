/* Textures, framebuffers and checks for the tests of images. */
#pragma once

#include "support/buffers.h"
#include "support/sharing.h"

/* These two leave the new object bound. */
GLuint new_framebuffer(void);
/* Attaches a new renderbuffer of SURFACE_SIZE to the draw framebuffer. */
GLuint attach_renderbuffer(GLenum attachment, GLenum format, int samples);
#define assert_status(status) assert_int_equal(glCheckFramebufferStatus(GL_FRAMEBUFFER), status)

GLint level_parameter(GLenum target, int level, GLenum name);

/* The value of a vec4 expression of GLSL ES 3.00, or of 3.10 where it needs that, in which `t` is a sampler
 * of the type on unit 0 and `p` is the vec4 that is given. It is drawn to the surface, which is left bound.
 */
uint32_t evaluate(const char *sampler_type, const char *expression, float x, float y, float z, float w);
/* The bound 2D texture at (x, y) and a level of detail. */
uint32_t sample_2d(float x, float y, float lod);

#define assert_color_near(actual, color, tolerance) check_color(__FILE__, __LINE__, actual, color, tolerance)
#define assert_color(actual, color) assert_color_near(actual, color, 0)
void check_color(const char *file, int line, uint32_t actual, uint32_t expected, int tolerance);

/* Turns performance messages on; the second counts those since, that contain the text. */
void watch_notices(void);
int count_notices(const char *text);
