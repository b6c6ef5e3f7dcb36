/* Whether this process is itself the server that a client would reach by default. */
#pragma once

#include "util/macros.h"

/* It listens on the socket of DISPLAY. */
bool serves_own_x11_display(void);
/* It listens on the socket of WAYLAND_DISPLAY, or without that on wayland-0. */
bool serves_own_wayland_display(void);
