/* Shows a frame of NV12 video that lies in a dma-buf, without copying it. A camera or a decoder would supply
 * the buffer; here the kernel does, and the CPU paints a test card in it. */
#include "common.h"

#include <EGL/eglext.h>
#include <GLES2/gl2ext.h>
#include <fcntl.h>
#include <linux/dma-buf.h>
#include <linux/dma-heap.h>
#include <linux/udmabuf.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <unistd.h>

/* Some GPUs want a pitch that is a multiple of 256. The buffer is a whole number of pages of any size. */
enum { WIDTH = 640, HEIGHT = 360, PITCH = 768, CHROMA_OFFSET = PITCH * HEIGHT, BUFFER_SIZE = 512 << 10 };
#define DRM_FORMAT_NV12 ('N' | 'V' << 8 | '1' << 16 | '2' << 24)

/* clang-format off */
static const char frame_vertex[] = GLSL(
    attribute vec2 position;
    varying vec2 at;
    /* The frame's first row is its top. */
    void main() { at = vec2(0.5, -0.5) * position + 0.5; gl_Position = vec4(position, 0, 1); }
);

static const char frame_fragment[] = "#extension GL_OES_EGL_image_external : require\n" GLSL(
    varying vec2 at;
    uniform samplerExternalOES frame;
    void main() { gl_FragColor = texture2D(frame, at); }
);
/* clang-format on */

/* These two return a dma-buf, or -1. */
static int allocate_from_udmabuf(void)
{
    int device = open("/dev/udmabuf", O_RDWR | O_CLOEXEC);
    if (device < 0)
        return -1;
    int memory = memfd_create("frame", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    require(memory >= 0 && ftruncate(memory, BUFFER_SIZE) == 0 &&
                fcntl(memory, F_ADD_SEALS, F_SEAL_SHRINK) == 0,
            "allocate the frame");
    struct udmabuf_create request = {
        .memfd = (uint32_t)memory, .flags = UDMABUF_FLAGS_CLOEXEC, .size = BUFFER_SIZE};
    int buffer = ioctl(device, UDMABUF_CREATE, &request);
    close(memory);
    close(device);
    return buffer;
}

static int allocate_from_heap(void)
{
    int heap = open("/dev/dma_heap/system", O_RDONLY | O_CLOEXEC);
    if (heap < 0)
        return -1;
    struct dma_heap_allocation_data request = {.len = BUFFER_SIZE, .fd_flags = O_RDWR | O_CLOEXEC};
    int buffer = ioctl(heap, DMA_HEAP_IOCTL_ALLOC, &request) == 0 ? (int)request.fd : -1;
    close(heap);
    return buffer;
}

/* Colour bars in BT.709's narrow range, over a sweep of Cb across and Cr down. */
static void paint(int buffer)
{
    static const uint8_t bars[8][3] = {{235, 128, 128}, {219, 16, 138}, {188, 154, 16}, {173, 42, 26},
                                       {78, 214, 230},  {63, 102, 240}, {32, 240, 118}, {16, 128, 128}};
    uint8_t *bytes = mmap(NULL, BUFFER_SIZE, PROT_READ | PROT_WRITE, MAP_SHARED, buffer, 0);
    require(bytes != MAP_FAILED, "map the frame");
    /* The kernel keeps the caches of the CPU and the GPU in step between these two. */
    ioctl(buffer, DMA_BUF_IOCTL_SYNC, &(struct dma_buf_sync){DMA_BUF_SYNC_START | DMA_BUF_SYNC_WRITE});
    for (size_t y = 0; y < HEIGHT; y++) {
        for (size_t x = 0; x < WIDTH; x++) {
            const uint8_t sweep[3] = {126, (uint8_t)(16 + 224 * x / WIDTH),
                                      (uint8_t)(448 * y / HEIGHT - 208)};
            const uint8_t *color = y < HEIGHT / 2 ? bars[8 * x / WIDTH] : sweep;
            bytes[y * PITCH + x] = color[0];
            bytes[CHROMA_OFFSET + y / 2 * PITCH + x] = color[1 + x % 2];
        }
    }
    ioctl(buffer, DMA_BUF_IOCTL_SYNC, &(struct dma_buf_sync){DMA_BUF_SYNC_END | DMA_BUF_SYNC_WRITE});
    munmap(bytes, BUFFER_SIZE);
}

static EGLImage import(int buffer)
{
    require(strstr(eglQueryString(display, EGL_EXTENSIONS), "EGL_EXT_image_dma_buf_import"),
            "find EGL_EXT_image_dma_buf_import, which needs a Vulkan driver with DRM format modifiers");
    /* clang-format off */
    const EGLAttrib attributes[] = {
        EGL_WIDTH, WIDTH, EGL_HEIGHT, HEIGHT, EGL_LINUX_DRM_FOURCC_EXT, DRM_FORMAT_NV12,
        EGL_DMA_BUF_PLANE0_FD_EXT, buffer, EGL_DMA_BUF_PLANE0_OFFSET_EXT, 0,
        EGL_DMA_BUF_PLANE0_PITCH_EXT, PITCH,
        EGL_DMA_BUF_PLANE1_FD_EXT, buffer, EGL_DMA_BUF_PLANE1_OFFSET_EXT, CHROMA_OFFSET,
        EGL_DMA_BUF_PLANE1_PITCH_EXT, PITCH,
        EGL_YUV_COLOR_SPACE_HINT_EXT, EGL_ITU_REC709_EXT,
        EGL_SAMPLE_RANGE_HINT_EXT, EGL_YUV_NARROW_RANGE_EXT,
        EGL_NONE,
    };
    /* clang-format on */
    EGLImage image = eglCreateImage(display, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, NULL, attributes);
    require(image, "import the frame");
    return image;
}

int main(int argc, char **argv)
{
    int buffer = allocate_from_udmabuf();
    if (buffer < 0)
        buffer = allocate_from_heap();
    if (buffer < 0) {
        fputs("could not get a dma-buf from /dev/udmabuf or /dev/dma_heap/system: the kernel has neither, or "
              "this "
              "user may not open them\n",
              stderr);
        return EXIT_FAILURE;
    }
    paint(buffer);

    open_display();
    start_context(2 * WIDTH, 2 * HEIGHT);
    EGLImage image = import(buffer);
    close(buffer); /* the image keeps the buffer alive */

    PFNGLEGLIMAGETARGETTEXTURE2DOESPROC target_texture =
        (PFNGLEGLIMAGETARGETTEXTURE2DOESPROC)eglGetProcAddress("glEGLImageTargetTexture2DOES");
    GLuint texture = 0;
    glGenTextures(1, &texture);
    glBindTexture(GL_TEXTURE_EXTERNAL_OES, texture);
    target_texture(GL_TEXTURE_EXTERNAL_OES, image);
    use_program(frame_vertex, frame_fragment);
    draw_square();

    save_png(argc > 1 ? argv[1] : "video-frame.png", 2 * WIDTH, 2 * HEIGHT);
    close_display();
    return 0;
}
