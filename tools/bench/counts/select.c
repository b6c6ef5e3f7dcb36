#include "counts/select.h"

#include "implementation.h"
#include "launch/paths.h"

#include <errno.h>
#include <jansson.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LAYER_NAME "VK_LAYER_VKEGL_counts"

_Static_assert(MEASURE_PASSES + COUNT_KINDS == MEASURE_COUNT, "the counts are the last measures, in order");

/* The manifest lasts only for the run, so no other program ever finds the layer. */
void select_counting(void)
{
    char *library = format_text("%s/libvkegl-bench-counts.so", library_folder());
    char *folder = format_text("%s/.layer", scratch_folder()),
         *manifest = format_text("%s/counts.json", folder);
    if (access(library, R_OK) != 0)
        quit(EXIT_FAILURE, "cannot read %s: %s", library, strerror(errno));
    json_t *json = json_pack("{ss s{ss ss ss ss ss ss}}", "file_format_version", "1.2.0", "layer", "name",
                             LAYER_NAME, "description", "vkegl-bench --counts", "type", "GLOBAL",
                             "library_path", library, "api_version", "1.4.0", "implementation_version", "1");
    if (mkdir(folder, 0700) != 0 || json_dump_file(json, manifest, 0) != 0)
        quit(EXIT_FAILURE, "cannot write %s: %s", manifest, strerror(errno));
    json_decref(json);
    /* The first of these hides the second, and the system's layers. */
    prepend(getenv("VK_LAYER_PATH") ? "VK_LAYER_PATH" : "VK_ADD_LAYER_PATH", folder);
    prepend("VK_INSTANCE_LAYERS", LAYER_NAME);
    setenv(COUNTS_VARIABLE, library, 1);
    free(library);
    free(folder);
    free(manifest);
}

bool take_counts(const struct counts *frame, double values[MEASURE_COUNT])
{
    for (int i = 0; i < COUNT_KINDS; i++) {
        bool is_bytes = i == COUNT_LOADED || i == COUNT_STORED || i == COUNT_COPIED;
        values[MEASURE_PASSES + i] = frame->of[i] / (is_bytes ? 1024 : 1);
    }
    return !getenv(COUNTS_VARIABLE) || frame->of[COUNT_SUBMITS] > 0;
}
