/* The process in which one implementation runs one workload. */
#pragma once

#include "implementation.h"
#include "workloads/workload.h"

/* A worker is this program, started with this argument and a socket on this descriptor. It reads a job, sets
 * it up, warms it up and replies. Then each byte that it reads asks for a round and a reply, until the socket
 * closes. Every reply follows a check of the picture. */
#define WORKER_ARGUMENT "--worker"
enum { WORKER_SOCKET = 3 };

struct job {
    struct implementation implementation;
    int workload; /* An index into `workloads`, or -1 only to learn the renderer. */
    double round_seconds;
};

struct reply {
    enum status status;
    char text[TEXT_SIZE]; /* The renderer, or what went wrong. */
    double values[MEASURE_COUNT];
};

void serve_job(void);
/* Runs the workload for a number of frames in this process, and prints the time. */
void profile_job(const struct job *job, unsigned frames);
