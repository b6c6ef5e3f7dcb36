#include "support/rules.h"

#include <stdio.h>
#include <unistd.h>

static const struct {
    GLenum type;
    const char *suffix;
    int version;
} shaders[] = {
    [F100] = {GL_FRAGMENT_SHADER, "frag", 100},     [V100] = {GL_VERTEX_SHADER, "vert", 100},
    [F300] = {GL_FRAGMENT_SHADER, "frag", 300},     [V300] = {GL_VERTEX_SHADER, "vert", 300},
    [F310] = {GL_FRAGMENT_SHADER, "frag", 310},     [V310] = {GL_VERTEX_SHADER, "vert", 310},
    [G310] = {GL_GEOMETRY_SHADER, "geom", 310},     [W310] = {GL_COMPUTE_SHADER, "comp", 310},
    [F320] = {GL_FRAGMENT_SHADER, "frag", 320},     [V320] = {GL_VERTEX_SHADER, "vert", 320},
    [C320] = {GL_TESS_CONTROL_SHADER, "tesc", 320}, [E320] = {GL_TESS_EVALUATION_SHADER, "tese", 320},
    [G320] = {GL_GEOMETRY_SHADER, "geom", 320},
};

static char *write_shader(char *text, size_t size, const struct rule *rule)
{
    int version = shaders[rule->shader].version;
    const char *code = rule->source[0] == '#' ? strrchr(rule->source, '\n') + 1 : rule->source;
    int length = snprintf(text, size, "#version %d%s\n%.*sprecision mediump float;\n%s\n%s\n", version,
                          version > 100 ? " es" : "", (int)(code - rule->source), rule->source, code,
                          strstr(code, "main") ? "" : "void main() {}");
    assert_in_range(length, 0, size - 1);
    return text;
}

static bool context_has(const struct rule *rule)
{
    GLint minor = 0;
    char extension[80];
    glGetIntegerv(GL_MINOR_VERSION, &minor);
    if (sscanf(rule->source, "#extension %79s", extension) == 1 && !has_extension(extension))
        return false;
    return shaders[rule->shader].version <= 300 + 10 * minor &&
           (rule->shader != G310 || has_extension("GL_EXT_geometry_shader"));
}

void assert_rules_hold(const struct rule *rules, size_t count)
{
    for (const struct rule *rule = rules; rule < rules + count; rule++) {
        char text[1024];
        if (!context_has(rule))
            continue;
        if (rule->refusal)
            assert_compile_fails(shaders[rule->shader].type, write_shader(text, sizeof(text), rule),
                                 rule->refusal);
        else
            compile_shader(shaders[rule->shader].type, write_shader(text, sizeof(text), rule));
    }
}

/* Given several files, glslang prints each one's name and then its errors. */
void assert_glslang_agrees(const struct rule *rules, size_t count)
{
    char folder[] = "/tmp/vkegl-rules-XXXXXX", path[64], line[1024];
    assert_non_null(mkdtemp(folder));
    for (size_t i = 0; i < count; i++) {
        snprintf(path, sizeof(path), "%s/%zu.%s", folder, i, shaders[rules[i].shader].suffix);
        FILE *file = fopen(path, "w");
        assert_non_null(file);
        fputs(write_shader(line, sizeof(line), &rules[i]), file);
        fclose(file);
    }
    snprintf(line, sizeof(line), "cd %s && '%s' *; rm -r %s", folder, TEST_GLSLANG, folder);
    FILE *output = popen(line, "r");
    assert_non_null(output);
    bool refused[512] = {0};
    assert_in_range(count, 1, COUNT_OF(refused));
    for (size_t current = 0; fgets(line, sizeof(line), output);) {
        if (line[0] >= '0' && line[0] <= '9')
            current = strtoul(line, NULL, 10) % COUNT_OF(refused);
        refused[current] |= strncmp(line, "ERROR", 5) == 0;
    }
    assert_int_equal(pclose(output), 0);
    size_t disagreements = 0;
    for (size_t i = 0; i < count; i++) {
        if (refused[i] == (rules[i].refusal != NULL))
            continue;
        print_error("glslang %s: %s\n", refused[i] ? "refuses" : "accepts", rules[i].source);
        disagreements++;
    }
    assert_int_equal(disagreements, 0);
}
