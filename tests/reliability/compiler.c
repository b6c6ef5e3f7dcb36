/* Memory runs out inside glslang, at each place in turn. */
#include "support/allocator.h"
#include "support/shaders.h"

static void set_up(void)
{
    setenv("VKEGL_CACHE_SIZE", "0", 1);
    set_up_es3();
    wrap_allocator();
}

FIXTURE_TEST(a_compile_that_runs_out_of_memory_can_be_tried_again, set_up, tear_down_fixture)
{
    const char *source = GLSL300(
        struct Light {
            vec3 direction;
            vec4 color;
        };
        uniform Light lights[2]; uniform sampler2D image; out vec4 color; vec4 shade(Light light) {
            return light.color * max(dot(light.direction, vec3(0, 0, 1)), 0.0);
        } void main() {
            color = texture(image, gl_FragCoord.xy) + vec4(0, 1, 0, 0);
            for (int i = 0; i < min(gl_MaxDrawBuffers, 2); i++)
                color += shade(lights[i]);
        });
    GLuint shader = glCreateShader(GL_FRAGMENT_SHADER), program = glCreateProgram();
    glShaderSource(shader, 1, &source, NULL);
    unsigned place = 0;
    for (bool reached = true; reached;) {
        allocator.new_fault = (struct fault){.countdown = ++place};
        glCompileShader(shader);
        bool compiled = shader_value(shader, GL_COMPILE_STATUS);
        allocator.new_fault.countdown = 0;
        reached = allocator.new_fault.hits;
        assert_int_equal(compiled, !reached);
        assert_gl_error(reached ? GL_OUT_OF_MEMORY : GL_NO_ERROR);
    }
    print_message("%u places\n", place - 1);
    assert_true(place > 100);

    glAttachShader(program, start_shader(GL_VERTEX_SHADER, VERTEX300));
    glAttachShader(program, shader);
    glLinkProgram(program);
    assert_draws(program, GREEN);
}
