/* Threads that share nothing but the display, and draw a frame each at the same time. */
#include "workloads/gl.h"

#include <pthread.h>
#include <string.h>

enum { THREAD_COUNT = 4, DRAWS_A_COLOR = 20 };
enum order { ORDER_DRAW, ORDER_CHECK, ORDER_STOP };

/* The main thread is one of them. It writes `team` only while the others wait at the barrier. */
static struct {
    pthread_t helpers[THREAD_COUNT - 1];
    pthread_barrier_t barrier;
    enum order order;
    unsigned draws, frame;
    GLint color_uniform;
} team;

static void draw_share(GLint color_uniform)
{
    gl.Clear(GL_COLOR_BUFFER_BIT);
    for (unsigned i = 0; i < team.draws; i++) {
        if (i % DRAWS_A_COLOR == 0)
            gl.Uniform4fv(color_uniform, 1, palette[(team.frame + i / DRAWS_A_COLOR) % PALETTE_SIZE]);
        draw_cell(i);
    }
    gl_backend.end_frame();
}

void paint_threads(const struct workload *workload, unsigned frame, struct picture *picture)
{
    for (unsigned i = 0; i < workload->operations / THREAD_COUNT; i++)
        paint_cell(picture, i, palette_color(frame + i / DRAWS_A_COLOR));
}

static void *help(void *unused)
{
    GLint color_uniform = 0;
    make_current(create_pbuffer(SURFACE_SIZE, false), create_context(EGL_NO_CONTEXT));
    prepare_context();
    build_color_program(&color_uniform);
    for (;;) {
        pthread_barrier_wait(&team.barrier);
        if (team.order == ORDER_STOP)
            break;
        if (team.order == ORDER_DRAW)
            draw_share(color_uniform);
        else
            check_surface();
        pthread_barrier_wait(&team.barrier);
    }
    egl.ReleaseThread();
    return unused;
}

static void give_order(enum order order)
{
    team.order = order;
    pthread_barrier_wait(&team.barrier);
}

static void set_up(const struct workload *workload)
{
    team.draws = workload->operations / THREAD_COUNT;
    build_color_program(&team.color_uniform);
    pthread_barrier_init(&team.barrier, NULL, THREAD_COUNT);
    for (size_t i = 0; i < COUNT_OF(team.helpers); i++) {
        int error = pthread_create(&team.helpers[i], NULL, help, NULL);
        if (error)
            give_up(STATUS_ERROR, "cannot start a thread: %s", strerror(error));
    }
}

static void draw_frame(const struct workload *workload, unsigned frame)
{
    (void)workload;
    team.frame = frame;
    give_order(ORDER_DRAW);
    draw_share(team.color_uniform);
    pthread_barrier_wait(&team.barrier);
}

static void check_helpers(void)
{
    give_order(ORDER_CHECK);
    pthread_barrier_wait(&team.barrier);
}

static void tear_down(void)
{
    give_order(ORDER_STOP);
    for (size_t i = 0; i < COUNT_OF(team.helpers); i++)
        pthread_join(team.helpers[i], NULL);
}

const struct steps threads = {set_up, draw_frame, check_helpers, tear_down};
