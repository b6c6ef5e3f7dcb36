/* Tables of what the shading language allows and forbids. */
#pragma once

#include "support/shaders.h"

/* A stage's letter (C and E for tessellation, W for work groups) and a version. */
enum shader { F100, V100, F300, V300, F310, V310, G310, W310, F320, V320, C320, E320, G320 };

/* A source with no `main` gets an empty one. One that starts with WITH(...) has that extension. */
struct rule {
    enum shader shader;
    const char *source;
    const char *refusal; /* words of the log, or NULL if it is allowed */
};

#define MAIN(code) "void main() { " code " }"
#define WITH(extension) "#extension GL_" #extension " : require\n"

/* It leaves out the rules whose version or extension the context lacks. */
void assert_rules_hold(const struct rule *rules, size_t count);
/* A second opinion, so that a misreading of ours does not stand in both the compiler and its tests. */
void assert_glslang_agrees(const struct rule *rules, size_t count);
