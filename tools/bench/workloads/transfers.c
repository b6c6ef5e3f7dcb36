/* Pixels on their way in and out. */
#include "workloads/gl.h"

#include <stdlib.h>

enum { TEXTURE_SIZE = 512, TEXELS = TEXTURE_SIZE * TEXTURE_SIZE };

static struct color *texels;
static GLint color_uniform;

static void free_texels(void)
{
    free(texels);
}

static void set_up_upload(const struct workload *workload)
{
    texels = allocate((size_t)workload->objects * TEXELS, sizeof(*texels));
    for (unsigned i = 0; i < workload->objects * TEXELS; i++)
        texels[i] = palette_color(i / TEXELS + (i % TEXTURE_SIZE >= TEXTURE_SIZE / 2));
    build_texture_program();
    create_texture(TEXTURE_SIZE, NULL);
}

static void upload_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    FOR_EACH_OPERATION(i, image, workload, frame) {
        gl.TexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, TEXTURE_SIZE, TEXTURE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE,
                         texels + (size_t)image * TEXELS);
        draw_cell(i);
    }
}

/* Only a filtered level has the mean of a checkerboard's two colours. */
static const struct color checkers[2] = {{240, 40, 120, 255}, {40, 200, 60, 255}}, mean = {140, 120, 90, 255};

static void set_up_mipmaps(const struct workload *workload)
{
    (void)workload;
    texels = allocate(TEXELS, sizeof(*texels));
    for (unsigned i = 0; i < TEXELS; i++)
        texels[i] = checkers[(i + i / TEXTURE_SIZE) & 1];
    build_texture_program();
    create_texture(TEXTURE_SIZE, texels);
    gl.TexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST_MIPMAP_NEAREST);
}

static void mipmaps_frame(const struct workload *workload, unsigned frame)
{
    (void)frame;
    gl.Clear(GL_COLOR_BUFFER_BIT);
    for (unsigned i = 0; i < workload->operations; i++) {
        /* An untouched texture would not need its mipmaps made again. */
        gl.TexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &checkers[i & 1]);
        gl.GenerateMipmap(GL_TEXTURE_2D);
        draw_cell(i);
    }
}

void paint_mipmaps(const struct workload *workload, unsigned frame, struct picture *picture)
{
    (void)frame;
    for (unsigned i = 0; i < workload->operations; i++)
        paint_cell(picture, i, mean);
}

static void set_up_readback(const struct workload *workload)
{
    (void)workload;
    texels = allocate(1, sizeof(struct picture));
    build_color_program(&color_uniform);
}

static void readback_frame(const struct workload *workload, unsigned frame)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    gl.Uniform4fv(color_uniform, 1, palette[frame % PALETTE_SIZE]);
    for (unsigned i = 0; i < workload->operations; i++) {
        draw_cell(i);
        gl.ReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, texels);
    }
}

const struct steps upload = {set_up_upload, upload_frame, NULL, free_texels};
const struct steps mipmaps = {set_up_mipmaps, mipmaps_frame, NULL, free_texels};
const struct steps readback = {set_up_readback, readback_frame, NULL, free_texels};
