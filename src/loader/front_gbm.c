/* libgbm: each function is one jump into the core library. */
#include "loader/dispatch.h"

EXPORTED struct gbm_device *gbm_create_device(int fd)
{
    return vkegl_dispatch.gbm_create_device(fd, gbm_create_device);
}

#define GBM_FUNCTION(type, name, parameters, arguments) \
    EXPORTED type name parameters                       \
    {                                                   \
        return vkegl_dispatch.name arguments;           \
    }
#define GBM_PROCEDURE(name, parameters, arguments) \
    EXPORTED void name parameters                  \
    {                                              \
        vkegl_dispatch.name arguments;             \
    }
#include "gbm/functions.def"
