/* The tool's side of --counts. */
#pragma once

#include "counts/totals.h"
#include "report.h"

/* Puts the counting layer under all that this process starts. Needs the scratch folder. */
void select_counting(void);
/* Fills in the values of COUNT_MEASURES. False if the run counts, but nothing passed through the layer. */
bool take_counts(const struct counts *frame, double values[MEASURE_COUNT]);
#define NOTHING_COUNTED "it submitted nothing through the counting layer"
