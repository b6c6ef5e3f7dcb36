/* Finds out whether a program got onto vkegl, and says so at its end if it did not. */
#pragma once

/* A vkegl-run inside another one speaks for itself, so the outer one is told to keep quiet. */
void watch_leave_outer_run(void);
/* Call it just before this process becomes the program. If the system does not allow a watch, the program
 * runs without one. */
void watch_start(const char *program);
/* For a program that could not be started. */
void watch_cancel(void);
