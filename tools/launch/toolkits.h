#pragma once

/* Sets the variables that send toolkits to EGL and OpenGL ES. One that is set, even to nothing, is kept. */
void steer_toolkits(void);
