/* What a link of ES 3.1 or 3.2 places arrives where shaders look for it. unit/link.c has the rules. */
#include "support/buffers.h"
#include "support/shaders.h"

#define VERTEX310 GLSL310(in vec4 position; void main() { gl_Position = position; })

ES31_TEST(layout_locations_and_bindings_need_no_query)
{
    GLuint program = use_program(
        VERTEX310, GLSL310(
                       struct S {
                           float f;
                           vec2 v[2];
                       };
                       layout(location = 700) uniform S s[2]; layout(location = 2) uniform float unused;
                       uniform float found[3]; layout(binding = 3) uniform sampler2D given[2];
                       uniform sampler2D plain[2]; layout(binding = 5) uniform B { float f; } b[2];
                       out vec4 color; void main() {
                           color = vec4(s[1].v[1].y + found[2], texture(given[1], vec2(0)).g,
                                        texture(plain[1], vec2(0)).b, b[1].f);
                       }));
    assert_int_equal(glGetUniformLocation(program, "found"), 3);
    glUniform1f(5, 16 / 255.0f);
    glUniform2f(705, 0, 32 / 255.0f);
    create_texture(1, 1, RGBA(0, 0, 7, 0));
    glActiveTexture(GL_TEXTURE4);
    create_texture(1, 1, RGBA(0, 9, 0, 0));
    glBindBufferBase(GL_UNIFORM_BUFFER, 6, create_buffer(GL_UNIFORM_BUFFER, 16, (GLfloat[4]){1}));
    assert_draws(program, RGBA(48, 9, 7, 255));
}

/* The outputs have other names and another order than the inputs. */
ES31_TEST(varyings_match_by_location)
{
    assert_draws(use_program(GLSL310(in vec4 position; layout(location = 7) out float a;
                                     layout(location = 1) out float b; void main() {
                                         gl_Position = position;
                                         a = 1.0;
                                         b = 0.0;
                                     }),
                             GLSL310(layout(location = 1) in float a; layout(location = 7) in float c;
                                     out vec4 color; void main() { color = vec4(a, c, 0, 1); })),
                 GREEN);
}

/* There are more scalars than locations, so they are packed: for each vertex, and for the patch. */
ES31_TEST(varyings_pass_through_five_stages_and_are_captured)
{
    if (get_integer(GL_MINOR_VERSION) < 2)
        skip();
    GLuint program = attach_stages((struct sources) {
        .vertex = GLSL320(
            in vec4 position; out Data {
                float many[40];
                flat int id;
            } sent;
            void main() {
                gl_Position = position;
                sent.id = gl_VertexID;
                for (int i = 0; i < 40; i++)
                    sent.many[i] = float(i);
            }),
        .control = GLSL320(
            layout(vertices = 3) out; in Data {
                float many[40];
                flat int id;
            } got[];
            out float own[]; out vec4 corner[]; patch out float sums[36]; void main() {
                own[gl_InvocationID] = got[gl_InvocationID].many[37 + got[gl_InvocationID].id];
                corner[gl_InvocationID] = gl_in[gl_InvocationID].gl_Position;
                barrier();
                for (int i = gl_InvocationID; i < 36; i += 3)
                    sums[i] = own[0] + own[1] + own[2] + float(i);
                gl_TessLevelOuter[gl_InvocationID] = gl_TessLevelInner[0] = 1.0;
            }),
        .evaluation = GLSL320(
            layout(triangles) in; in vec4 corner[]; patch in float sums[36];
            struct Pair { float first, last; }; layout(location = 4) out Pair pair; void main() {
                gl_Position = mat3x4(corner[0], corner[1], corner[2]) * gl_TessCoord;
                pair = Pair(sums[0], sums[35]);
            }),
        .geometry = GLSL320(
            layout(triangles) in; layout(triangle_strip, max_vertices = 3) out;
            struct Pair { float first, last; }; layout(location = 4) in Pair pairs[]; out Data {
                flat Pair pair;
                float only_captured[2];
            } sent;
            void main() {
                for (int i = 0; i < 3; i++) {
                    gl_Position = gl_in[i].gl_Position;
                    sent.pair = pairs[i];
                    sent.only_captured = float[](5.0, 6.0);
                    EmitVertex();
                }
            }),
        .fragment = GLSL320(
            struct Pair { float first, last; }; in Data {
                flat Pair pair;
                float only_captured[2];
            };
            out vec4 color; void main() { color = vec4(pair.first, pair.last, 0, 255) / 255.0; }),
    });
    glTransformFeedbackVaryings(program, 2, (const char *[]){"Data.only_captured[1]", "Data.pair.last"},
                                GL_INTERLEAVED_ATTRIBS);
    glUseProgram(link_attached(program));
    static const GLfloat triangle[] = {-1, -1, 3, -1, -1, 3}, expected[] = {6, 149, 6, 149, 6, 149};
    glBindBufferBase(GL_TRANSFORM_FEEDBACK_BUFFER, 0,
                     create_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, sizeof(expected), NULL));
    glVertexAttribPointer(0, 2, GL_FLOAT, GL_FALSE, 0, triangle);
    glEnableVertexAttribArray(0);
    glBeginTransformFeedback(GL_TRIANGLES);
    glDrawArrays(GL_PATCHES, 0, 3);
    glEndTransformFeedback();
    assert_surface(RGBA(114, 149, 0, 255));
    assert_buffer(GL_TRANSFORM_FEEDBACK_BUFFER, 0, sizeof(expected), expected);
}
