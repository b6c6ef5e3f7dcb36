/* How a program of dma_buf.h starts, as the first process or the second, and how the two talk. */
#include "support/dma_buf.h"
#include "support/kernel.h"

#include <dirent.h>
#include <errno.h>
#include <spawn.h>
#include <stdio.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

/* It holds these numbers. Both processes run the same file, so a function is known by its distance from
 * another. */
#define VARIABLE "VKEGL_TEST_SECOND_PROCESS"
enum { SOCKET, STORE_IN, STORE_OUT, FUNCTION, NUMBER_COUNT };
static long numbers[NUMBER_COUNT];

static void run_second_process(void)
{
    ((void (*)(int))((intptr_t)use_system_layer + numbers[FUNCTION]))((int)numbers[SOCKET]);
}

void use_system_layer(void)
{
    if (has_system_layer())
        enable_system_layer();
    char *text = getenv(VARIABLE);
    if (!text) {
        create_fence_store();
        return;
    }
    for (size_t i = 0; i < NUMBER_COUNT; i++)
        numbers[i] = strtol(text, &text, 10);
    fence_store[0] = (int)numbers[STORE_IN];
    fence_store[1] = (int)numbers[STORE_OUT];
    static struct test test = {"second_process", NULL, run_second_process, tear_down_fixture};
    run_only(&test);
}

/* `setting` and all of this process's variables, for free. */
static char **environment_with(char *setting)
{
    size_t count = 0;
    while (environ[count])
        count++;
    char **all = calloc(count + 2, sizeof(*all));
    if (!all)
        abort();
    all[0] = setting;
    memcpy(all + 1, environ, count * sizeof(*all));
    return all;
}

struct second_process start_second_process(void (*function)(int socket))
{
    int ends[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends), 0);
    const int inherited[] = {ends[1], fence_store[0], fence_store[1]};
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (size_t i = 0; i < COUNT_OF(inherited); i++)
        posix_spawn_file_actions_adddup2(&actions, inherited[i], inherited[i]); /* clears FD_CLOEXEC */
    char setting[128];
    snprintf(setting, sizeof(setting), VARIABLE "=%d %d %d %ld", inherited[SOCKET], inherited[STORE_IN],
             inherited[STORE_OUT], (long)((intptr_t)function - (intptr_t)use_system_layer));
    char **environment = environment_with(setting);
    struct second_process process = {.socket = ends[0]};
    int error = posix_spawn(&process.id, "/proc/self/exe", &actions, NULL,
                            (char *[]){program_invocation_name, NULL}, environment);
    free(environment);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    assert_int_equal(error, 0);
    return process;
}

void finish_second_process(struct second_process process)
{
    close(process.socket);
    int status = -1;
    assert_int_equal(TEMP_FAILURE_RETRY(waitpid(process.id, &status, 0)), process.id);
    assert_int_equal(status, 0);
}

/* Our shader cache and the driver's open their files in threads of their own, at any time. */
static bool is_on_disk(DIR *folder, const char *descriptor)
{
    static const char *const others[] = {"/memfd:", "/dmabuf", "/dev/"};
    char target[16] = "";
    bool on_disk = readlinkat(dirfd(folder), descriptor, target, sizeof(target) - 1) < 0 || target[0] == '/';
    for (size_t i = 0; i < COUNT_OF(others); i++)
        on_disk &= strncmp(target, others[i], strlen(others[i])) != 0;
    return on_disk;
}

int count_descriptors(void)
{
    DIR *folder = opendir("/proc/self/fd");
    if (!folder)
        FAIL("/proc/self/fd: %s", strerror(errno));
    int count = 0;
    pthread_mutex_lock(&merging);
    for (const struct dirent *entry; (entry = readdir(folder));)
        count += entry->d_name[0] != '.' && !is_on_disk(folder, entry->d_name);
    pthread_mutex_unlock(&merging);
    closedir(folder);
    return count;
}

/* A message of no bytes could not be told from the end of the other process. */

void send_message(int socket, const void *data, size_t size, const int *fds, int fd_count)
{
    assert_int_equal(send_descriptors(socket, size ? data : "", MAX(size, 1), fds, (size_t)fd_count),
                     MAX(size, 1));
}

void receive_message(int socket, void *data, size_t size, int *fds, int fd_count)
{
    size_t count = (size_t)fd_count;
    ssize_t received = receive_descriptors(socket, size ? data : &(char){0}, MAX(size, 1), fds, &count);
    if (received <= 0)
        FAIL("the other process has ended");
    assert_int_equal(received, MAX(size, 1));
    assert_int_equal(count, fd_count);
}

void send_picture(int socket, const struct picture *picture)
{
    send_message(socket, picture, sizeof(*picture), NULL, 0);
    for (int i = 0; i < picture->plane_count; i++)
        send_message(socket, NULL, 0, &picture->planes[i].fd, 1);
}

struct picture receive_picture(int socket)
{
    struct picture picture;
    receive_message(socket, &picture, sizeof(picture), NULL, 0);
    for (int i = 0; i < picture.plane_count; i++)
        receive_message(socket, NULL, 0, &picture.planes[i].fd, 1);
    return picture;
}
