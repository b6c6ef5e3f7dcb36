/* Imports that must fail. Each gets its error, keeps no descriptor and closes none of the program's. */
#include "support/allocator.h"
#include "support/dma_buf.h"

#include <fcntl.h>
#include <unistd.h>

USE_SYSTEM_LAYER

enum { SIZE = 32, PITCH = SIZE * 4, BYTES = SIZE * PITCH, LEFT_OUT = INT32_MIN };

#define PLANE(n, field) EGL_DMA_BUF_PLANE##n##_##field##_EXT
#define MODIFIER(n, value) \
    PLANE(n, MODIFIER_LO), (EGLint)(uint32_t)(value), PLANE(n, MODIFIER_HI), (EGLint)((value) >> 32)

static int buffer;

/* Imports a linear picture that fills `buffer`, with some attributes changed, added or LEFT_OUT. */
static EGLImage import_with(EGLContext context, EGLClientBuffer client_buffer, const EGLint *changes)
{
    EGLint list[64] = {
        EGL_WIDTH,    SIZE,   EGL_HEIGHT,       SIZE, EGL_LINUX_DRM_FOURCC_EXT, (EGLint)FOURCC("AR24"),
        PLANE(0, FD), buffer, PLANE(0, OFFSET), 0,    PLANE(0, PITCH),          PITCH};
    int end = 12;
    for (; *changes != EGL_NONE; changes += 2) {
        int at = 0;
        while (at < end && list[at] != changes[0])
            at += 2;
        end = changes[1] == LEFT_OUT ? end - 2 : MAX(end, at + 2);
        memcpy(list + at, changes[1] == LEFT_OUT ? list + end : changes, 2 * sizeof(EGLint));
    }
    list[end] = EGL_NONE;
    return PROC(eglCreateImageKHR)(fixture.display, context, EGL_LINUX_DMA_BUF_EXT, client_buffer, list);
}

static void check_refused(int line, EGLint error, const EGLint *changes)
{
    int descriptors = count_descriptors();
    long objects = test_layer.live_objects;
    if (import_with(EGL_NO_CONTEXT, NULL, changes))
        fail_at(__FILE__, line, "it was imported");
    check_error(__FILE__, line, "eglGetError", eglGetError(), error);
    assert_int_equal(count_descriptors(), descriptors);
    assert_int_equal(test_layer.live_objects, objects);
    assert_int_not_equal(fcntl(buffer, F_GETFD), -1);
}
#define assert_refused(error, ...) check_refused(__LINE__, error, ATTRIBS(__VA_ARGS__))
#define assert_taken(...) \
    assert_egl_ok(eglDestroyImage(fixture.display, import_with(EGL_NO_CONTEXT, NULL, ATTRIBS(__VA_ARGS__))))

static void begin(void)
{
    require_extension("EGL_EXT_image_dma_buf_import");
    if (!buffer)
        buffer = create_dma_buf(BYTES);
    assert_taken(EGL_IMAGE_PRESERVED, EGL_TRUE);
}

ES2_TEST(a_context_or_a_client_buffer)
{
    begin();
    const EGLint none[] = {EGL_NONE};
    assert_egl_fails(import_with(fixture.context, NULL, none), EGL_BAD_PARAMETER);
    assert_egl_fails(import_with(&buffer, NULL, none), EGL_BAD_CONTEXT);
    assert_egl_fails(import_with(EGL_NO_CONTEXT, &buffer, none), EGL_BAD_PARAMETER);
    assert_egl_fails(eglCreateImage(fixture.display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL, NULL),
                     EGL_BAD_PARAMETER);
}

EGL_TEST(attributes)
{
    begin();
    static const EGLint needed[] = {EGL_WIDTH,    EGL_HEIGHT,       EGL_LINUX_DRM_FOURCC_EXT,
                                    PLANE(0, FD), PLANE(0, OFFSET), PLANE(0, PITCH)};
    for (size_t i = 0; i < COUNT_OF(needed); i++)
        assert_refused(EGL_BAD_PARAMETER, needed[i], LEFT_OUT);
    assert_refused(EGL_BAD_PARAMETER, EGL_GL_TEXTURE_LEVEL, 0);
    assert_refused(EGL_BAD_PARAMETER, EGL_IMAGE_PRESERVED, 2);
    assert_refused(EGL_BAD_PARAMETER, EGL_WIDTH, 0);
    assert_refused(EGL_BAD_PARAMETER, EGL_HEIGHT, -1);
    assert_refused(EGL_BAD_PARAMETER, EGL_WIDTH, INT32_MAX);
    assert_refused(EGL_BAD_MATCH, EGL_LINUX_DRM_FOURCC_EXT, (EGLint)FOURCC("none"));
    static const EGLint hints[] = {EGL_YUV_COLOR_SPACE_HINT_EXT, EGL_SAMPLE_RANGE_HINT_EXT,
                                   EGL_YUV_CHROMA_HORIZONTAL_SITING_HINT_EXT,
                                   EGL_YUV_CHROMA_VERTICAL_SITING_HINT_EXT};
    for (size_t i = 0; i < COUNT_OF(hints); i++)
        assert_refused(EGL_BAD_ATTRIBUTE, hints[i], 0);
    assert_taken(EGL_YUV_COLOR_SPACE_HINT_EXT, EGL_ITU_REC2020_EXT);
}

EGL_TEST(descriptors)
{
    begin();
    int ends[2], program = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    assert_int_equal(pipe(ends), 0);
    close(ends[1]);
    const int others[] = {-1, INT32_MAX, ends[1], ends[0], program};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        assert_refused(EGL_BAD_PARAMETER, PLANE(0, FD), others[i]);
    assert_int_equal(close(ends[0]) | close(program), 0);
}

EGL_TEST(offsets_pitches_and_sizes)
{
    begin();
    static const EGLint pitches[] = {0, -PITCH, PITCH - 16, PITCH + 1, PITCH + 64, INT32_MAX - 63};
    static const EGLint offsets[] = {-64, 1, 64, BYTES, INT32_MAX - 63};
    for (size_t i = 0; i < COUNT_OF(pitches); i++)
        assert_refused(EGL_BAD_ACCESS, PLANE(0, PITCH), pitches[i]);
    for (size_t i = 0; i < COUNT_OF(offsets); i++)
        assert_refused(EGL_BAD_ACCESS, PLANE(0, OFFSET), offsets[i]);
    assert_refused(EGL_BAD_ACCESS, EGL_HEIGHT, SIZE + 1);
    assert_refused(EGL_BAD_ACCESS, EGL_LINUX_DRM_FOURCC_EXT, (EGLint)FOURCC("AB4H"));
    /* One field of an interlaced frame. */
    assert_taken(EGL_HEIGHT, SIZE / 2 - 1, PLANE(0, PITCH), 2 * PITCH, PLANE(0, OFFSET), PITCH);

    require_system_layer(); /* for a pitch that only the driver can refuse */
    assert_refused(EGL_BAD_ACCESS, EGL_HEIGHT, 2, PLANE(0, PITCH), PITCH + 4);
}

EGL_TEST(planes_and_modifiers)
{
    begin();
    assert_refused(EGL_BAD_ATTRIBUTE, PLANE(1, FD), buffer);
    assert_refused(EGL_BAD_ATTRIBUTE, PLANE(2, PITCH), PITCH);
    assert_refused(EGL_BAD_PARAMETER, PLANE(0, MODIFIER_LO), 0);
    assert_refused(EGL_BAD_PARAMETER, PLANE(0, MODIFIER_HI), 0);
    assert_refused(EGL_BAD_MATCH, MODIFIER(0, UINT64_C(0x7e00000000000009)));
    assert_taken(MODIFIER(0, MODIFIER_UNSAID));

    require_system_layer();
#define TWO_PLANES(fd, offset, first, second)                                                           \
    EGL_HEIGHT, 4, MODIFIER(0, first), PLANE(1, FD), fd, PLANE(1, OFFSET), offset, PLANE(1, PITCH), 16, \
        MODIFIER(1, second)
    int other = create_dma_buf(BYTES);
    assert_taken(TWO_PLANES(buffer, BYTES / 2, MODIFIER_TILED, MODIFIER_TILED));
    assert_refused(EGL_BAD_PARAMETER, MODIFIER(0, MODIFIER_TILED));
    assert_refused(EGL_BAD_ATTRIBUTE, TWO_PLANES(buffer, BYTES / 2, MODIFIER_LINEAR, MODIFIER_LINEAR));
    assert_refused(EGL_BAD_MATCH, TWO_PLANES(buffer, BYTES / 2, MODIFIER_TILED, MODIFIER_LINEAR));
    assert_refused(EGL_BAD_MATCH, TWO_PLANES(other, 0, MODIFIER_TILED, MODIFIER_TILED));
    assert_refused(EGL_BAD_ACCESS, TWO_PLANES(buffer, BYTES, MODIFIER_TILED, MODIFIER_TILED));
    /* Only the driver knows that this is too much. */
    assert_refused(EGL_BAD_ACCESS, TWO_PLANES(buffer, BYTES / 2, MODIFIER_TILED, MODIFIER_TILED), EGL_HEIGHT,
                   8 * SIZE);
    assert_int_equal(close(other), 0);
}

/* The fault comes at each place in turn, until the import gets through. */
static void walk(struct fault *fault)
{
    begin();
    wrap_allocator();
    int descriptors = count_descriptors();
    long objects = test_layer.live_objects, blocks = allocator.live_blocks;
    unsigned place = 0;
    for (bool hit = true; hit;) {
        fault->hits = 0;
        fault->countdown = ++place;
        EGLImage image = import_with(EGL_NO_CONTEXT, NULL, (EGLint[]){EGL_NONE});
        fault->countdown = 0;
        hit = fault->hits;
        if (image)
            assert_egl_ok(eglDestroyImage(fixture.display, image));
        else
            assert_egl_error(EGL_BAD_ALLOC);
        assert_true(image || hit);
        assert_int_equal(count_descriptors(), descriptors);
        assert_int_equal(test_layer.live_objects, objects);
        assert_live_blocks(blocks);
    }
    assert_true(place > 3);
}

EGL_TEST(memory_runs_out)
{
    walk(&allocator.fault);
    walk(&test_layer.call_fault);
}
