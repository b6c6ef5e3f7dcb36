/* Random sequences of calls over several contexts, against a model of the three reference pages. Every image
 * is of one colour. A chain has two levels, of 2 x 2 and 1 x 1. */
#include "support/sharing.h"

enum { STEPS = 2500, GROUPS = 2, CONTEXTS = 4, TEXTURES = 3, PBUFFERS = 3, IMAGES = 3, LEVELS = 2 };

/* No random colour is this. */
#define UNDEFINED 0u

struct texels {
    uint32_t color;
    int size;
};

struct pbuffer {
    EGLSurface handle;
    bool alpha;
    struct texels *levels[LEVELS];
};

struct texture {
    GLuint name;
    struct texels *levels[LEVELS];
    struct pbuffer *pbuffer;
};

static struct model {
    EGLContext contexts[CONTEXTS];
    int current;
    struct texture textures[GROUPS * TEXTURES];
    struct pbuffer *pbuffers[PBUFFERS];
    struct image {
        EGLImage handle;
        struct texels *texels;
    } images[IMAGES];

    /* Nothing is freed. */
    struct texels all_texels[3 * STEPS];
    struct pbuffer all_pbuffers[STEPS];
    size_t texels_count, pbuffer_count, pixels_checked, errors_checked;
} model;

static struct texels *new_texels(uint32_t color, int size)
{
    model.all_texels[model.texels_count] = (struct texels){color, size};
    return &model.all_texels[model.texels_count++];
}

static uint32_t random_color(void)
{
    return random_u32() | 0x01000000;
}

static void expect_error(EGLint error)
{
    model.errors_checked += error != EGL_SUCCESS;
    assert_egl_error(error);
}

static void expect_color(int size, uint32_t color)
{
    model.pixels_checked += color != UNDEFINED && color != BLACK;
    if (color != UNDEFINED)
        assert_rect(0, 0, size, size, color);
}

/* One of the current context's share group, left bound. */
static struct texture *any_texture(void)
{
    struct texture *texture =
        &model.textures[model.current % GROUPS * TEXTURES + random_int(0, TEXTURES - 1)];
    if (!texture->name)
        texture->name = new_texture(GL_TEXTURE_2D);
    glBindTexture(GL_TEXTURE_2D, texture->name);
    return texture;
}

static struct pbuffer *any_pbuffer(void)
{
    struct pbuffer **place = &model.pbuffers[random_int(0, PBUFFERS - 1)];
    if (!*place) {
        bool alpha = random_int(0, 1), mipmapped = random_int(0, 1);
        *place = &model.all_pbuffers[model.pbuffer_count++];
        **place = (struct pbuffer){create_bindable(2, alpha ? EGL_TEXTURE_RGBA : EGL_TEXTURE_RGB, mipmapped),
                                   alpha,
                                   {new_texels(UNDEFINED, 2), mipmapped ? new_texels(UNDEFINED, 1) : NULL}};
    }
    return *place;
}

static struct texture *texture_of(const struct pbuffer *pbuffer)
{
    for (size_t i = 0; i < COUNT_OF(model.textures); i++) {
        if (model.textures[i].pbuffer == pbuffer)
            return &model.textures[i];
    }
    return NULL;
}

static bool is_sibling(const struct texels *texels)
{
    int users = 0;
    for (size_t i = 0; i < COUNT_OF(model.textures); i++)
        users += (model.textures[i].levels[0] == texels) + (model.textures[i].levels[1] == texels);
    for (size_t i = 0; i < IMAGES; i++)
        users += model.images[i].texels == texels;
    return users > 1;
}

static void empty(struct texture *texture)
{
    for (int level = 0; level < LEVELS; level++) {
        if (texture->pbuffer && texture->levels[level])
            texture->levels[level]->color = UNDEFINED;
    }
    *texture = (struct texture){.name = texture->name};
}

static void switch_context(void)
{
    glBindTexture(GL_TEXTURE_2D, 0);
    model.current = random_int(0, CONTEXTS - 1);
    EGLContext *context = &model.contexts[model.current];
    if (*context && random_int(0, 15) == 0) {
        assert_egl_ok(eglDestroyContext(fixture.display, *context));
        *context = EGL_NO_CONTEXT;
    }
    if (!*context)
        *context = model.current % GROUPS ? create_unrelated_context() : create_related_context();
    make_current(fixture.surface, *context);
}

static void draw_to_pbuffer(void)
{
    struct pbuffer *pbuffer = any_pbuffer();
    int level = random_int(0, LEVELS - 1);
    uint32_t color = random_color();
    fill_surface(pbuffer->handle, level, color);
    pbuffer->levels[pbuffer->levels[1] ? level : 0]->color = texture_of(pbuffer) ? UNDEFINED : color;
}

static void read_pbuffer(void)
{
    struct pbuffer *pbuffer = any_pbuffer();
    int level = pbuffer->levels[1] ? random_int(0, 1) : 0;
    assert_egl_ok(eglSurfaceAttrib(fixture.display, pbuffer->handle, EGL_MIPMAP_LEVEL, level));
    make_current(pbuffer->handle, eglGetCurrentContext());
    expect_color(2 >> level, texture_of(pbuffer) ? UNDEFINED : pbuffer->levels[level]->color);
    make_current(fixture.surface, eglGetCurrentContext());
}

static void destroy_pbuffer(void)
{
    struct pbuffer **place = &model.pbuffers[random_int(0, PBUFFERS - 1)];
    eglDestroySurface(fixture.display, *place ? (*place)->handle : EGL_NO_SURFACE);
    expect_error(*place ? EGL_SUCCESS : EGL_BAD_SURFACE);
    *place = NULL;
}

static void bind(void)
{
    struct texture *texture = any_texture();
    struct pbuffer *pbuffer = any_pbuffer();
    eglBindTexImage(fixture.display, pbuffer->handle, EGL_BACK_BUFFER);
    expect_error(texture_of(pbuffer) ? EGL_BAD_ACCESS : EGL_SUCCESS);
    if (!texture_of(pbuffer)) {
        empty(texture);
        *texture = (struct texture){texture->name, {pbuffer->levels[0], pbuffer->levels[1]}, pbuffer};
    }
}

static void release(void)
{
    struct pbuffer *pbuffer = any_pbuffer();
    release_surface(pbuffer->handle);
    if (texture_of(pbuffer))
        empty(texture_of(pbuffer));
}

static void respecify(void)
{
    struct texture *texture = any_texture();
    int level = random_int(0, LEVELS - 1), size = 2 >> level;
    uint32_t color = random_color();
    if (random_int(0, 1)) {
        define_level(GL_TEXTURE_2D, level, size, color);
    } else {
        clear_color(color);
        glCopyTexImage2D(GL_TEXTURE_2D, level, GL_RGBA, 0, 0, size, size, 0);
    }
    if (texture->pbuffer)
        empty(texture);
    struct texels **other = &texture->levels[1 - level];
    if (*other)
        *other = new_texels((*other)->color, (*other)->size);
    texture->levels[level] = new_texels(color, size);
}

static void write_texture(void)
{
    struct texture *texture = any_texture();
    int level = random_int(0, LEVELS - 1);
    struct texels *texels = texture->levels[level];
    if (!texels || (texture->pbuffer && !texture->pbuffer->alpha))
        return;
    texels->color = random_color();
    if (level || random_int(0, 1)) {
        overwrite_level(GL_TEXTURE_2D, level, texels->size, texels->color);
    } else {
        attach(GL_TEXTURE_2D, texture->name, 0);
        clear_color(texels->color);
        detach();
    }
}

static void delete_texture(void)
{
    struct texture *texture = any_texture();
    glDeleteTextures(1, &texture->name);
    empty(texture);
    texture->name = 0;
}

/* The texture's filter uses no mipmaps, so level 0 alone makes it complete. */
static EGLint image_error(const struct texture *texture, int level)
{
    if (texture->pbuffer)
        return EGL_BAD_ACCESS;
    if (!texture->levels[0])
        return EGL_BAD_PARAMETER;
    if (!texture->levels[level])
        return EGL_BAD_MATCH;
    return is_sibling(texture->levels[level]) ? EGL_BAD_ACCESS : EGL_SUCCESS;
}

static void create_image(void)
{
    struct image *image = &model.images[random_int(0, IMAGES - 1)];
    struct texture *texture = any_texture();
    int level = texture->levels[1] || random_int(0, 3) == 0 ? random_int(0, 1) : 0;
    /* The page leaves open what a level past the end of the chain does, and which of two errors comes. */
    if (texture->levels[0] &&
        (texture->levels[1] ? texture->levels[0]->size == 1
                            : level && (texture->pbuffer || is_sibling(texture->levels[0]))))
        return;
    eglDestroyImage(fixture.display, image->handle);
    expect_error(image->texels ? EGL_SUCCESS : EGL_BAD_PARAMETER);
    image->texels = NULL;

    EGLint error = image_error(texture, level);
    EGLImage handle =
        eglCreateImage(fixture.display, eglGetCurrentContext(), EGL_GL_TEXTURE_2D, AS_BUFFER(texture->name),
                       WIDE_ATTRIBS(EGL_IMAGE_PRESERVED, EGL_TRUE, EGL_GL_TEXTURE_LEVEL, level));
    expect_error(error);
    if (error == EGL_SUCCESS)
        *image = (struct image){handle, texture->levels[level]};
}

static void take_image(void)
{
    const struct image *image = &model.images[random_int(0, IMAGES - 1)];
    struct texture *texture = any_texture();
    PROC(glEGLImageTargetTexture2DOES)(GL_TEXTURE_2D, image->handle);
    assert_gl_error(image->texels ? GL_NO_ERROR : GL_INVALID_VALUE);
    if (image->texels) {
        empty(texture);
        texture->levels[0] = image->texels;
    }
}

static uint32_t sampled_color(const struct texture *texture, bool mipmaps)
{
    const struct texels *texels = texture->levels[0];
    if (texels && mipmaps && texels->size == 2)
        texels = texture->levels[1];
    if (!texels)
        return BLACK;
    bool opaque = texture->pbuffer && !texture->pbuffer->alpha;
    return opaque && texels->color != UNDEFINED ? texels->color | 0xff : texels->color;
}

/* The draw is read only after one more step, which must not change it. */
static void sample(void)
{
    static void (*const afterwards[])(void) = {switch_context, draw_to_pbuffer, bind,         release,
                                               write_texture,  delete_texture,  create_image, take_image};
    const struct texture *texture = any_texture();
    bool mipmaps = random_int(0, 2) == 0;
    use_mipmaps(GL_TEXTURE_2D, mipmaps);
    show_texture(GL_TEXTURE_2D, 1, 0);
    use_mipmaps(GL_TEXTURE_2D, false);
    uint32_t color = sampled_color(texture, mipmaps);
    if (random_int(0, 1))
        afterwards[random_int(0, COUNT_OF(afterwards) - 1)]();
    expect_color(1, color);
}

EVERY_ES_TEST(random_calls_match_the_model)
{
    static void (*const steps[])(void) = {
        switch_context, draw_to_pbuffer, draw_to_pbuffer, draw_to_pbuffer, read_pbuffer, destroy_pbuffer,
        bind,           release,         respecify,       respecify,       respecify,    write_texture,
        write_texture,  delete_texture,  create_image,    create_image,    take_image,   take_image,
        sample,         sample,          sample,          sample,
    };
    memset(&model, 0, sizeof(model));
    switch_context();
    for (int step = 0; step < STEPS; step++) {
        steps[random_int(0, COUNT_OF(steps) - 1)]();
        assert_gl_error(GL_NO_ERROR);
    }
    assert_true(model.pixels_checked > STEPS / 25 && model.errors_checked > STEPS / 25);
}
