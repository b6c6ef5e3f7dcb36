/* A libgbm that is not vkegl's. It has one device, which starts as libglvnd expects. */
#pragma GCC visibility push(default)
#include <gbm.h>
#pragma GCC visibility pop

struct gbm_device {
    struct gbm_device *(*signature)(int);
    int fd;
};

struct gbm_device *gbm_create_device(int fd)
{
    static struct gbm_device device;
    device = (struct gbm_device){gbm_create_device, fd};
    return &device;
}

int gbm_device_get_fd(struct gbm_device *gbm)
{
    return gbm->fd;
}
