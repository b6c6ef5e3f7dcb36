/* Signs that a program is not getting onto vkegl. Each is told once for all the processes under a vkegl-run;
 * without one it is a warning in the log, once a process. These need no lock. */
#pragma once

/* These two look at the loaded libraries, which takes the dynamic linker's lock: hold none of ours. */
void egl_hint_made_context(void);
void egl_hint_destroyed_context(void);

void egl_hint_made_current(void);
void egl_hint_looked_up(const char *function);
/* `how` names the call and the argument. */
void egl_hint_desktop_gl(const char *how);
/* Cold, so that its callers keep it out of the way of a call that has a context. */
void egl_hint_no_context(const char *function) __attribute__((cold));
