/* Long runs of draws, which reach the caches, pools and rings that one draw does not. */
#include "support/buffers.h"

enum { CELLS = 16, TEXTURES = 3, BLOCK_STEP = 256 };

static struct {
    GLuint programs[2], arrays[2], textures[TEXTURES], target, framebuffer, corners, colors, block;
    GLfloat positions[CELLS + 1][4][2]; /* the last is empty */
    GLubyte indices[CELLS * 4], client_colors[CELLS * 4][4];
} scene;

/* The same choices for both runs. */
static uint32_t choices[8000], *next_choice;

static uint32_t choose(uint32_t count)
{
    return *next_choice++ % count;
}

static uint32_t choose_color(void)
{
    return *next_choice++ | 0x40404040;
}

/* Position from a buffer; colour, while its array is on, from another. */
static void set_up_array(GLuint positions)
{
    glBindBuffer(GL_ARRAY_BUFFER, positions);
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, NULL);
    glEnableVertexAttribArray(0);
    glBindBuffer(GL_ARRAY_BUFFER, scene.colors);
    glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, NULL);
}

static void set_up_objects(void)
{
    for (int i = 0; i < CELLS * 4; i++) {
        int cell = i / 4, x = cell % 4 + (i & 1), y = cell / 4 + (i >> 1 & 1);
        scene.positions[cell][i % 4][0] = (GLfloat)x / 2 - 1;
        scene.positions[cell][i % 4][1] = (GLfloat)y / 2 - 1;
        scene.indices[i] = (CELLS - 1 - cell) * 4 + i % 4;
        memset(scene.client_colors[i], 128 + cell * 8, 4);
    }
    for (int i = 0; i < TEXTURES; i++)
        scene.textures[i] = create_texture(1, 1, choose_color());
    scene.target = create_texture(SURFACE_SIZE, SURFACE_SIZE, BLUE);
    scene.framebuffer = create_framebuffer(scene.target);
    glBindTexture(GL_TEXTURE_2D, scene.textures[0]);
    glBindFramebuffer(GL_FRAMEBUFFER, 0);

    GLfloat block[2 * BLOCK_STEP / 4] = {1, 1, 1, 1, [BLOCK_STEP / 4] = 0.5f, 1, 0.75f, 1};
    scene.block = create_buffer(GL_UNIFORM_BUFFER, sizeof(block), block);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, scene.block);
    scene.colors = create_buffer(GL_ARRAY_BUFFER, sizeof(scene.client_colors), scene.client_colors);
    scene.corners = create_buffer(GL_ARRAY_BUFFER, sizeof(scene.positions), scene.positions);
    glGenVertexArrays(1, &scene.arrays[1]);
    for (int i = 1; i >= 0; i--) {
        glBindVertexArray(scene.arrays[i]);
        set_up_array(scene.corners);
        create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(scene.indices), scene.indices);
    }
    for (int i = 0; i < 2; i++) {
        glUseProgram(scene.programs[i]);
        glUniform4f(glGetUniformLocation(scene.programs[i], "tint"), 1, 1, 1, 1);
    }
    glVertexAttrib4f(1, 1, 1, 1, 1);
    glBlendFunc(GL_CONSTANT_COLOR, GL_ONE_MINUS_CONSTANT_COLOR);
    glClear(GL_COLOR_BUFFER_BIT);
}

static GLfloat choose_level(void)
{
    return (GLfloat)(4 + choose(5)) / 8;
}

static void change_something(void)
{
    uint32_t color = choose_color(), colors[4] = {color, color, color, color};
    GLuint program = get_integer(GL_CURRENT_PROGRAM);
    GLfloat level = choose_level();
    uint32_t which = choose(2), cell = choose(CELLS);
    switch (choose(23)) {
    case 0:
        glUseProgram(scene.programs[which]);
        break;
    case 1:
    case 2:
        glUniform4f(glGetUniformLocation(program, "tint"), level, 1, 1.5f - level, 1);
        break;
    case 3:
    case 4:
        glBindTexture(GL_TEXTURE_2D, cell ? scene.textures[cell % TEXTURES] : scene.target);
        break;
    case 5:
        glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, 1, 1, GL_RGBA, GL_UNSIGNED_BYTE, &color);
        break;
    case 6:
        glBindVertexArray(scene.arrays[which]);
        break;
    case 7:
        (which ? glEnableVertexAttribArray : glDisableVertexAttribArray)(1);
        break;
    case 8:
        glVertexAttrib4f(1, 1, level, 1, 1);
        break;
    case 9:
        glBindBuffer(GL_ARRAY_BUFFER, scene.colors);
        glBufferSubData(GL_ARRAY_BUFFER, (GLintptr)(cell * sizeof(colors)), sizeof(colors), colors);
        break;
    case 10:
        which &= !get_integer(GL_VERTEX_ARRAY_BINDING);
        glBindBuffer(GL_ARRAY_BUFFER, which ? 0 : scene.colors);
        glVertexAttribPointer(1, 4, GL_UNSIGNED_BYTE, GL_TRUE, 0, which ? scene.client_colors : NULL);
        break;
    case 11:
        glBufferSubData(GL_ELEMENT_ARRAY_BUFFER, cell * 4, 4, scene.indices + color % CELLS * 4);
        break;
    case 12:
        glBindBufferRange(GL_UNIFORM_BUFFER, 0, scene.block, which * BLOCK_STEP, 16);
        break;
    case 13:
        glBufferSubData(GL_UNIFORM_BUFFER, which * BLOCK_STEP, sizeof(level), &level);
        break;
    case 14:
        (which ? glEnable : glDisable)(GL_BLEND);
        break;
    case 15:
        glBlendColor(level, level, level, level);
        break;
    case 16:
        (cell < 4 ? glEnable : glDisable)(GL_SCISSOR_TEST);
        glScissor((GLint)cell * 4, 2, 40, 50);
        break;
    case 17:
        glViewport(which ? 0 : (GLint)cell - 8, 0, SURFACE_SIZE, SURFACE_SIZE);
        break;
    case 18:
        glBindFramebuffer(GL_FRAMEBUFFER, cell < 5 ? scene.framebuffer : 0);
        break;
    case 19:
    case 20:
    case 21:
        which = cell > 3 && !get_integer(GL_VERTEX_ARRAY_BINDING);
        glBindBuffer(GL_ARRAY_BUFFER, which ? 0 : scene.corners);
        glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0,
                              which ? scene.positions[cell % 2]
                                    : OFFSET(cell % 2 * sizeof(scene.positions[0])));
        break;
    default:
        if (glIsEnabled(GL_SCISSOR_TEST))
            clear_color(color);
    }
}

/* Leaves the next draw nothing that an earlier one worked out. */
static void forget_everything(void)
{
    GLuint program = get_integer(GL_CURRENT_PROGRAM);
    glFinish();
    glUseProgram(0);
    glUseProgram(program);
}

enum { PICTURES = 25 };
typedef uint32_t pictures[PICTURES][SURFACE_SIZE * SURFACE_SIZE];

static void play(bool forgetful, pictures out)
{
    make_current(fixture.surface, create_context(3, fixture.context));
    next_choice = choices;
    set_up_objects();
    for (int picture = 0; picture < PICTURES; picture++) {
        for (int draw = 0; draw < 16; draw++) {
            for (uint32_t changes = choose(3); changes; changes--)
                change_something();
            if (get_integer(GL_FRAMEBUFFER_BINDING) &&
                (GLuint)get_integer(GL_TEXTURE_BINDING_2D) == scene.target)
                glBindTexture(GL_TEXTURE_2D, scene.textures[0]);
            if (forgetful)
                forget_everything();
            if (choose(2))
                glDrawArrays(GL_TRIANGLE_STRIP, draw * 4, 4);
            else
                glDrawElements(GL_TRIANGLE_STRIP, 4, GL_UNSIGNED_BYTE, OFFSET(draw * 4));
        }
        glReadPixels(0, 0, SURFACE_SIZE, SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, out[picture]);
    }
    assert_gl_error(GL_NO_ERROR);
}

static const char vertex_shader[] =
    GLSL300(in vec4 position; layout(location = 1) in vec4 color; out vec4 shade; void main() {
        gl_Position = position;
        shade = color;
    });

ES3_TEST(draws_that_reuse_state_match_draws_that_start_afresh)
{
    static pictures quick, careful;
    random_bytes(choices, sizeof(choices));
    scene.programs[0] = build_program(
        vertex_shader, GLSL300(uniform sampler2D image; uniform vec4 tint; in vec4 shade; out vec4 color;
                               void main() { color = shade * tint * texture(image, vec2(0)); }));
    scene.programs[1] = build_program(
        vertex_shader, GLSL300(
                           uniform Block { vec4 factor; }; uniform sampler2D image;
                           uniform vec4 tint, unset[40]; in vec4 shade; out vec4 color; void main() {
                               color = shade.bgra * tint * factor * texture(image, vec2(0.6)) + unset[39];
                           }));
    play(false, quick);
    play(true, careful);
    for (int i = 0; i < PICTURES; i++) {
        if (memcmp(quick[i], careful[i], sizeof(quick[i])) != 0)
            FAIL("picture %d differs", i);
        if (i > 0 && i < 4)
            assert_memory_not_equal(quick[i], quick[i - 1], sizeof(quick[i]));
    }
}

/* More descriptor sets than a pool has, and more uniforms than a scratch buffer holds. */
ES3_TEST(a_thousand_draws_in_one_pass_each_keep_their_texture_and_uniforms)
{
    enum { DRAWS = 1024 };
    GLuint textures[7];
    for (size_t i = 0; i < COUNT_OF(textures); i++)
        textures[i] = create_texture(1, 1, RGBA(0, 0, 10 + i, 255));
    GLuint program = use_program(GLSL300(uniform vec4 values[64]; out vec4 shade; void main() {
                                     gl_Position = vec4((values[63].xy + 0.5) / 32.0 - 1.0, 0, 1);
                                     gl_PointSize = 1.0;
                                     shade = values[63] / 255.0;
                                 }),
                                 GLSL300(uniform sampler2D image; in vec4 shade; out vec4 color;
                                         void main() { color = shade + texture(image, vec2(0)); }));
    GLint location = glGetUniformLocation(program, "values[63]");
    for (int i = 0; i < DRAWS; i++) {
        int row = i / SURFACE_SIZE;
        glBindTexture(GL_TEXTURE_2D, textures[i % COUNT_OF(textures)]);
        glUniform4f(location, (GLfloat)(i % SURFACE_SIZE), (GLfloat)row, 0, 0);
        glDrawArrays(GL_POINTS, 0, 1);
    }
    GLubyte pixels[DRAWS][4];
    glReadPixels(0, 0, SURFACE_SIZE, DRAWS / SURFACE_SIZE, GL_RGBA, GL_UNSIGNED_BYTE, pixels);
    for (int i = 0; i < DRAWS; i++)
        assert_memory_equal(pixels[i], ((GLubyte[]){i % SURFACE_SIZE, i / SURFACE_SIZE, 10 + i % 7, 255}), 4);
}

/* Buffers that are made one after another are neighbours in device memory. */
ES3_TEST(stray_reads_never_see_a_neighbouring_buffer)
{
    enum { SIZE = 256, POINTS = SURFACE_SIZE };
    static GLubyte secret[SIZE], zeros[SIZE];
    memset(secret, 0xff, sizeof(secret));
    for (int i = 0; i < 8; i++)
        create_buffer(GL_ARRAY_BUFFER, SIZE, secret);
    GLuint own = create_buffer(GL_ARRAY_BUFFER, SIZE, zeros);
    glVertexAttribPointer(0, 4, GL_UNSIGNED_BYTE, GL_TRUE, 32, NULL);
    glEnableVertexAttribArray(0);
    for (int i = 0; i < 8; i++)
        create_buffer(GL_ARRAY_BUFFER, SIZE, secret);
    glBindBufferBase(GL_UNIFORM_BUFFER, 0, own);
    use_program(GLSL300(
                    in vec4 position; uniform Block { uvec4 words[128]; }; out vec4 shade; void main() {
                        gl_Position = vec4((vec2(gl_VertexID, 0) + 0.5) / 32.0 - 1.0, 0, 1);
                        gl_PointSize = 1.0;
                        shade = vec4(position.x, words[gl_VertexID * 2].x != 0u, 1, 1);
                    }),
                GLSL300(in vec4 shade; out vec4 color; void main() { color = shade; }));
    glDrawArrays(GL_POINTS, 0, POINTS);
    assert_rect(0, 0, POINTS, 1, BLUE);

    GLushort indices[POINTS];
    for (int i = 0; i < POINTS; i++)
        indices[i] = i;
    clear_color(BLACK);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices), indices);
    glDrawElements(GL_POINTS, 4 * POINTS, GL_UNSIGNED_SHORT, NULL);
    assert_rect(0, 0, POINTS, 1, BLUE);
}
