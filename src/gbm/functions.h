/* The implementation of gbm_foo is vkegl_gbm_foo. One that fails sets errno, and logs why as a warning. */
#pragma once

#include <gbm.h>

#define GBM_FUNCTION(result, name, parameters, arguments) result vkegl_##name parameters;
#define GBM_PROCEDURE(name, parameters, arguments) void vkegl_##name parameters;
#include "gbm/functions.def"

/* `signature` is the address of the exported gbm_create_device. */
struct gbm_device *vkegl_gbm_create_device(int fd, struct gbm_device *(*signature)(int));
