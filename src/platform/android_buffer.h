/* What Android's library tells of its hardware buffers. */
#pragma once

#include "gpu/hardware_buffer.h"

/* Opens the library, unless it is open. False if the system has none. The caller serializes calls. */
bool android_has_buffers(void);
/* After that has succeeded, and thread safe. Returns NULL, or why no image can be made of the buffer. */
const char *android_describe_buffer(struct AHardwareBuffer *buffer, struct gpu_hardware_buffer *out);
