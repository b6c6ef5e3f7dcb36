/* The command line of vkegl-bench. A mistake in it ends the program, with a message. */
#pragma once

#include "session.h"

/* What is to be measured, and the rest. */
extern struct session session;
extern struct options {
    char *implementations;
    const char *angle_folder, *null_path, *shim, *json, *svg, *show;
    const char *compare, *compare_after;
    const char *for_program, *for_workloads; /* An option that was given and suits only those. */
    bool null_driver;
    uint32_t measures;
    unsigned profile_frames;
} options;

void parse_options(int argc, char **argv);
/* Fills in the session's. It is apart from the parsing, as a saved report needs no libraries. */
void choose_implementations(void);
