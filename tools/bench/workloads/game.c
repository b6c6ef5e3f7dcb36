/* The calls of a small game's frame: a shadow map, lit and textured meshes with a depth test, streamed
 * particles, a pass that copies the scene to the surface, and a scissored panel. Everything is seen from the
 * front and lies on the grid of cells, so that the CPU can paint the same picture exactly. */
#include "workloads/gl.h"

#include <stdlib.h>

enum {
    MESH_CELLS = 4, /* The side of a mesh, in cells. */
    MESH_QUADS = 4, /* And in quads. */
    MESH_INDICES = MESH_QUADS * MESH_QUADS * 6,
    MESH_COUNT = 8,
    OBJECT_COUNT = 160,
    CASTER_COUNT = 40,
    TEXTURE_COUNT = 16,
    MATERIAL_COUNT = 2,
    EMITTER_COUNT = 8,
    EMITTER_PARTICLES = 32,
    PANEL_CELLS = 24,
};

static const struct color spark = {30, 20, 10, 0};

struct mesh_program {
    GLuint name;
    GLint matrix, tint;
};

static struct {
    struct mesh_program shadow, materials[MATERIAL_COUNT];
    GLuint color_program, texture_program;
    GLint color_uniform;
    GLuint meshes[MESH_COUNT], particle_array, particle_buffer, screen_array;
    GLuint textures[TEXTURE_COUNT], shadow_map, scene_texture, shadow_framebuffer, scene_framebuffer;
} scene;

/* Where an object is in a frame. No two have the same depth. */
struct placement {
    int x, y;
    float z;
};

static struct placement place(unsigned object, unsigned frame)
{
    unsigned range = GRID - MESH_CELLS;
    return (struct placement){(int)((object * 37 + frame) % range),
                              (int)((object * object * 11 + object / 3) % range),
                              (float)(object * 89 % 211) / 256 - 0.5f};
}

static unsigned particle_cell(unsigned particle, unsigned frame)
{
    return (particle * 13 + frame * GRID) % CELL_COUNT;
}

static unsigned object_texture(unsigned object)
{
    return object / 2 % TEXTURE_COUNT;
}

static float object_tint(unsigned object)
{
    return object % 3 ? 1 : 0.75f;
}

static struct mesh_program build_mesh_program(const char *fragment_source)
{
    GLuint name = build_program("attribute vec4 position; attribute vec2 texcoord; uniform mat4 matrix;"
                                "varying vec2 uv, shadow_uv; varying vec3 normal;"
                                "void main() {"
                                "    gl_Position = matrix * position;"
                                "    normal = (matrix * vec4(0, 0, 1, 0)).xyz;"
                                "    uv = texcoord;"
                                "    shadow_uv = gl_Position.xy * 0.5 + 0.5;"
                                "}",
                                fragment_source);
    gl.Uniform1i(gl.GetUniformLocation(name, "shadows"), 1);
    return (struct mesh_program){name, gl.GetUniformLocation(name, "matrix"),
                                 gl.GetUniformLocation(name, "tint")};
}

static void build_programs(void)
{
    scene.shadow = build_mesh_program("void main() { gl_FragColor = vec4(1); }");
    for (int i = 0; i < MATERIAL_COUNT; i++) {
        char *source =
            format_text("precision mediump float; uniform sampler2D image, shadows; uniform vec4 tint;"
                        "varying vec2 uv, shadow_uv; varying vec3 normal;"
                        "void main() {"
                        "    float light = pow(max(normalize(normal).z, 0.1), %d.0);"
                        "    light *= texture2D(shadows, shadow_uv).r < 0.9 ? 0.5 : 1.0;"
                        "    gl_FragColor = texture2D(image, uv) * tint * vec4(vec3(light), 1);"
                        "}",
                        i + 1);
        scene.materials[i] = build_mesh_program(source);
        free(source);
    }
    scene.color_program = build_color_program(&scene.color_uniform);
    scene.texture_program = build_texture_program();
}

/* A square from (0, 0) to (1, 1). */
static GLuint create_mesh(void)
{
    enum { SIDE = MESH_QUADS + 1 };
    static const int corners[6] = {0, 1, SIDE, SIDE, 1, SIDE + 1};
    struct vertex vertices[SIDE * SIDE];
    GLushort indices[MESH_INDICES];
    for (int i = 0; i < SIDE * SIDE; i++) {
        int row = i / SIDE;
        float u = (float)(i % SIDE) / MESH_QUADS, v = (float)row / MESH_QUADS;
        vertices[i] = (struct vertex){u, v, u, v};
    }
    for (int i = 0; i < MESH_INDICES; i++)
        indices[i] = i / 6 / MESH_QUADS * SIDE + i / 6 % MESH_QUADS + corners[i % 6];
    GLuint array = create_vertex_array();
    create_buffer(GL_ARRAY_BUFFER, sizeof(vertices), vertices, GL_STATIC_DRAW);
    create_buffer(GL_ELEMENT_ARRAY_BUFFER, sizeof(indices), indices, GL_STATIC_DRAW);
    point_at_vertices(NULL);
    return array;
}

static void create_targets(void)
{
    scene.shadow_map = create_empty_texture();
    gl.TexImage2D(GL_TEXTURE_2D, 0, state.es_version < 3 ? GL_DEPTH_COMPONENT : GL_DEPTH_COMPONENT16, GRID,
                  GRID, 0, GL_DEPTH_COMPONENT, GL_UNSIGNED_SHORT, NULL);
    scene.shadow_framebuffer = create_framebuffer(GL_DEPTH_ATTACHMENT, scene.shadow_map);

    GLuint depth = 0;
    scene.scene_texture = create_texture(SURFACE_SIZE, NULL);
    scene.scene_framebuffer = create_framebuffer(GL_COLOR_ATTACHMENT0, scene.scene_texture);
    gl.GenRenderbuffers(1, &depth);
    gl.BindRenderbuffer(GL_RENDERBUFFER, depth);
    gl.RenderbufferStorage(GL_RENDERBUFFER, GL_DEPTH_COMPONENT16, SURFACE_SIZE, SURFACE_SIZE);
    gl.FramebufferRenderbuffer(GL_FRAMEBUFFER, GL_DEPTH_ATTACHMENT, GL_RENDERBUFFER, depth);
    require_complete_framebuffer();
}

static void use_es2_extensions(void)
{
    const char *extensions = (const char *)gl.GetString(GL_EXTENSIONS);
    require_extension(extensions, "GL_OES_depth_texture");
    require_extension(extensions, "GL_OES_vertex_array_object");
    require_extension(extensions, "GL_EXT_discard_framebuffer");
    gl.GenVertexArrays = (void *)egl.GetProcAddress("glGenVertexArraysOES");
    gl.BindVertexArray = (void *)egl.GetProcAddress("glBindVertexArrayOES");
    gl.InvalidateFramebuffer = (void *)egl.GetProcAddress("glDiscardFramebufferEXT");
}

static void set_up(const struct workload *workload)
{
    (void)workload;
    if (state.es_version < 3)
        use_es2_extensions();
    build_programs();
    create_targets();
    for (int i = 0; i < MESH_COUNT; i++)
        scene.meshes[i] = create_mesh();
    for (unsigned i = 0; i < TEXTURE_COUNT; i++)
        scene.textures[i] = create_solid_texture(palette_color(i));

    struct vertex screen[4];
    rect_vertices(screen, 0, 0, SURFACE_SIZE, SURFACE_SIZE);
    scene.screen_array = create_vertex_array();
    create_buffer(GL_ARRAY_BUFFER, sizeof(screen), screen, GL_STATIC_DRAW);
    point_at_vertices(NULL);
    scene.particle_array = create_vertex_array();
    scene.particle_buffer = create_buffer(GL_ARRAY_BUFFER, 0, NULL, GL_STREAM_DRAW);
    point_at_vertices(NULL);
    gl.ActiveTexture(GL_TEXTURE1);
    gl.BindTexture(GL_TEXTURE_2D, scene.shadow_map);
    gl.ActiveTexture(GL_TEXTURE0);
}

static void draw_object(const struct mesh_program *program, unsigned object, unsigned frame)
{
    struct placement at = place(object, frame);
    float side = 2.0f * MESH_CELLS / GRID, x = 2.0f * (float)at.x / GRID - 1,
          y = 2.0f * (float)at.y / GRID - 1;
    const float matrix[16] = {side, 0, 0, 0, 0, side, 0, 0, 0, 0, 1, 0, x, y, at.z, 1};
    gl.UniformMatrix4fv(program->matrix, 1, GL_FALSE, matrix);
    gl.BindVertexArray(scene.meshes[object % MESH_COUNT]);
    gl.DrawElements(GL_TRIANGLES, MESH_INDICES, GL_UNSIGNED_SHORT, NULL);
}

static void draw_shadows(unsigned frame)
{
    gl.BindFramebuffer(GL_FRAMEBUFFER, scene.shadow_framebuffer);
    gl.Viewport(0, 0, GRID, GRID);
    gl.Clear(GL_DEPTH_BUFFER_BIT);
    gl.UseProgram(scene.shadow.name);
    for (unsigned i = 0; i < CASTER_COUNT; i++)
        draw_object(&scene.shadow, OBJECT_COUNT + i, frame);
}

static void draw_objects(unsigned frame)
{
    gl.BindFramebuffer(GL_FRAMEBUFFER, scene.scene_framebuffer);
    gl.Viewport(0, 0, SURFACE_SIZE, SURFACE_SIZE);
    gl.Clear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    for (unsigned i = 0; i < OBJECT_COUNT; i++) {
        const struct mesh_program *material = &scene.materials[i / 20 % MATERIAL_COUNT];
        const float tint[4] = {object_tint(i), object_tint(i), object_tint(i), 1};
        gl.UseProgram(material->name);
        gl.BindTexture(GL_TEXTURE_2D, scene.textures[object_texture(i)]);
        gl.Uniform4fv(material->tint, 1, tint);
        draw_object(material, i, frame);
    }
}

static void draw_particles(unsigned frame)
{
    static const int corners[6] = {0, 1, 2, 2, 1, 3};
    struct vertex vertices[EMITTER_PARTICLES * 6];
    float color[4];
    color_floats(spark, color);
    gl.Enable(GL_BLEND);
    gl.UseProgram(scene.color_program);
    gl.Uniform4fv(scene.color_uniform, 1, color);
    gl.BindVertexArray(scene.particle_array);
    gl.BindBuffer(GL_ARRAY_BUFFER, scene.particle_buffer);
    gl.BufferData(GL_ARRAY_BUFFER, EMITTER_COUNT * sizeof(vertices), NULL, GL_STREAM_DRAW);
    for (unsigned emitter = 0; emitter < EMITTER_COUNT; emitter++) {
        for (unsigned i = 0; i < COUNT_OF(vertices); i++)
            vertices[i] = cells[particle_cell(emitter * EMITTER_PARTICLES + i / 6, frame)][corners[i % 6]];
        gl.BufferSubData(GL_ARRAY_BUFFER, (GLintptr)(emitter * sizeof(vertices)), sizeof(vertices), vertices);
        gl.DrawArrays(GL_TRIANGLES, (GLint)(emitter * COUNT_OF(vertices)), COUNT_OF(vertices));
    }
    gl.Disable(GL_BLEND);
}

static void draw_surface(void)
{
    gl.InvalidateFramebuffer(GL_FRAMEBUFFER, 1, (const GLenum[]){GL_DEPTH_ATTACHMENT});
    gl.BindFramebuffer(GL_FRAMEBUFFER, 0);
    gl.Clear(GL_COLOR_BUFFER_BIT);
    gl.UseProgram(scene.texture_program);
    gl.BindTexture(GL_TEXTURE_2D, scene.scene_texture);
    gl.BindVertexArray(scene.screen_array);
    draw_cell(0);

    gl.BindVertexArray(0);
    gl.Enable(GL_SCISSOR_TEST);
    gl.Scissor(0, 0, PANEL_CELLS * CELL_SIZE, CELL_SIZE / 2);
    for (unsigned i = 0; i < PANEL_CELLS; i++) {
        gl.BindTexture(GL_TEXTURE_2D, scene.textures[i % TEXTURE_COUNT]);
        draw_cell(i);
    }
    gl.Disable(GL_SCISSOR_TEST);
}

static void draw_frame(const struct workload *workload, unsigned frame)
{
    (void)workload;
    gl.Enable(GL_DEPTH_TEST);
    gl.Enable(GL_CULL_FACE);
    draw_shadows(frame);
    draw_objects(frame);
    gl.Disable(GL_DEPTH_TEST);
    gl.Disable(GL_CULL_FACE);
    draw_particles(frame);
    draw_surface();
}

static bool covers(unsigned object, unsigned frame, unsigned cell)
{
    struct placement at = place(object, frame);
    return cell % GRID - (unsigned)at.x < MESH_CELLS && cell / GRID - (unsigned)at.y < MESH_CELLS;
}

static struct color shade_cell(unsigned cell, unsigned frame)
{
    int nearest = -1;
    for (int i = 0; i < OBJECT_COUNT; i++) {
        if (covers(i, frame, cell) && (nearest < 0 || place(i, frame).z < place(nearest, frame).z))
            nearest = i;
    }
    if (nearest < 0)
        return background;
    bool shadowed = false;
    for (unsigned i = 0; i < CASTER_COUNT; i++)
        shadowed |= covers(OBJECT_COUNT + i, frame, cell);
    float light = object_tint(nearest) * (shadowed ? 0.5f : 1);
    struct color color = palette_color(object_texture(nearest));
    return (struct color){color.r * light, color.g * light, color.b * light, 255};
}

void paint_game(const struct workload *workload, unsigned frame, struct picture *picture)
{
    (void)workload;
    bool sparks[CELL_COUNT] = {0};
    for (unsigned i = 0; i < EMITTER_COUNT * EMITTER_PARTICLES; i++)
        sparks[particle_cell(i, frame)] = true;
    for (unsigned cell = 0; cell < CELL_COUNT; cell++) {
        struct color color = shade_cell(cell, frame);
        if (sparks[cell])
            color = add_colors(color, spark);
        paint_cell(picture, cell, color);
    }
    for (int i = 0; i < PANEL_CELLS; i++)
        paint_rect(picture, i * CELL_SIZE, 0, CELL_SIZE, CELL_SIZE / 2, palette_color(i % TEXTURE_COUNT));
}

const struct steps game = {.set_up = set_up, .draw_frame = draw_frame};
