/* Measures a program in place of the workloads. */
#pragma once

#include "session.h"

/* Gives the report, whose columns are the session's implementations, its one row. */
void measure_program(const struct session *session, struct report *report);
