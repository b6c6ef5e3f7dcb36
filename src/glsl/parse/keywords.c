/* The words that are not names, and in which versions. */
#include "glsl/parse/parser.h"

#include <pthread.h>

#define EXTERNAL_IMAGES \
    (GLSL_EXTENSION(OES_EGL_image_external) | GLSL_EXTENSION(OES_EGL_image_external_essl3))

#define LAYOUTS_IN_ES1 \
    (GLSL_EXTENSION(EXT_separate_shader_objects) | GLSL_EXTENSION(EXT_shader_framebuffer_fetch_non_coherent))
#define CUBE_ARRAYS TAKEN_IN(EITHER(texture_cube_map_array))
#define TEXTURE_BUFFERS TAKEN_IN(EITHER(texture_buffer))

/* clang-format off */
#define RESERVED_SINCE(version, name) {name, KEY_RESERVED, 0, 0, {SINCE(version)}}
#define RESERVED(name) RESERVED_SINCE(100, name)
#define RESERVED_IN_ES3(name) RESERVED_SINCE(300, name)
#define RESERVED_IMAGES(since, shape) \
    RESERVED_SINCE(since, "image" shape), RESERVED_SINCE(since, "iimage" shape), RESERVED_SINCE(since, "uimage" shape)
/* A sampler or an image, with each kind of texel. */
#define OPAQUE_TYPES(name, id, reserved, ...)                  \
    {name, KEY_TYPE, TYPE_##id, reserved, {__VA_ARGS__}},      \
    {"i" name, KEY_TYPE, TYPE_I##id, reserved, {__VA_ARGS__}}, \
    {"u" name, KEY_TYPE, TYPE_U##id, reserved, {__VA_ARGS__}}
/* clang-format on */

/* The first row that a shader has counts, so a reserved word may also be a keyword of some versions. */
static const struct keyword keywords[] = {
    {"void", KEY_TYPE, TYPE_VOID, 0, {EVERYWHERE}},
    {"float", KEY_TYPE, TYPE_FLOAT, 0, {EVERYWHERE}},
    {"vec2", KEY_TYPE, TYPE_VEC2, 0, {EVERYWHERE}},
    {"vec3", KEY_TYPE, TYPE_VEC3, 0, {EVERYWHERE}},
    {"vec4", KEY_TYPE, TYPE_VEC4, 0, {EVERYWHERE}},
    {"int", KEY_TYPE, TYPE_INT, 0, {EVERYWHERE}},
    {"ivec2", KEY_TYPE, TYPE_IVEC2, 0, {EVERYWHERE}},
    {"ivec3", KEY_TYPE, TYPE_IVEC3, 0, {EVERYWHERE}},
    {"ivec4", KEY_TYPE, TYPE_IVEC4, 0, {EVERYWHERE}},
    {"bool", KEY_TYPE, TYPE_BOOL, 0, {EVERYWHERE}},
    {"bvec2", KEY_TYPE, TYPE_BVEC2, 0, {EVERYWHERE}},
    {"bvec3", KEY_TYPE, TYPE_BVEC3, 0, {EVERYWHERE}},
    {"bvec4", KEY_TYPE, TYPE_BVEC4, 0, {EVERYWHERE}},
    {"mat2", KEY_TYPE, TYPE_MAT2, 0, {EVERYWHERE}},
    {"mat3", KEY_TYPE, TYPE_MAT3, 0, {EVERYWHERE}},
    {"mat4", KEY_TYPE, TYPE_MAT4, 0, {EVERYWHERE}},
    {"uint", KEY_TYPE, TYPE_UINT, 0, {SINCE(300)}},
    {"uvec2", KEY_TYPE, TYPE_UVEC2, 0, {SINCE(300)}},
    {"uvec3", KEY_TYPE, TYPE_UVEC3, 0, {SINCE(300)}},
    {"uvec4", KEY_TYPE, TYPE_UVEC4, 0, {SINCE(300)}},
    {"mat2x2", KEY_TYPE, TYPE_MAT2, 0, {SINCE(300)}},
    {"mat2x3", KEY_TYPE, TYPE_MAT2X3, 0, {SINCE(300)}},
    {"mat2x4", KEY_TYPE, TYPE_MAT2X4, 0, {SINCE(300)}},
    {"mat3x2", KEY_TYPE, TYPE_MAT3X2, 0, {SINCE(300)}},
    {"mat3x3", KEY_TYPE, TYPE_MAT3, 0, {SINCE(300)}},
    {"mat3x4", KEY_TYPE, TYPE_MAT3X4, 0, {SINCE(300)}},
    {"mat4x2", KEY_TYPE, TYPE_MAT4X2, 0, {SINCE(300)}},
    {"mat4x3", KEY_TYPE, TYPE_MAT4X3, 0, {SINCE(300)}},
    {"mat4x4", KEY_TYPE, TYPE_MAT4, 0, {SINCE(300)}},
    {"sampler2D", KEY_TYPE, TYPE_SAMPLER_2D, 0, {EVERYWHERE}},
    {"samplerCube", KEY_TYPE, TYPE_SAMPLER_CUBE, 0, {EVERYWHERE}},
    {"sampler3D", KEY_TYPE, TYPE_SAMPLER_3D, 0, {NEEDS(OES_texture_3D), .core = 300}},
    {"sampler2DShadow", KEY_TYPE, TYPE_SAMPLER_2D_SHADOW, 0, {NEEDS(EXT_shadow_samplers), .core = 300}},
    {"sampler2DArray", KEY_TYPE, TYPE_SAMPLER_2D_ARRAY, 0, {SINCE(300)}},
    {"samplerCubeShadow", KEY_TYPE, TYPE_SAMPLER_CUBE_SHADOW, 0, {SINCE(300)}},
    {"sampler2DArrayShadow", KEY_TYPE, TYPE_SAMPLER_2D_ARRAY_SHADOW, 0, {SINCE(300)}},
    {"isampler2D", KEY_TYPE, TYPE_ISAMPLER_2D, 0, {SINCE(300)}},
    {"isampler3D", KEY_TYPE, TYPE_ISAMPLER_3D, 0, {SINCE(300)}},
    {"isamplerCube", KEY_TYPE, TYPE_ISAMPLER_CUBE, 0, {SINCE(300)}},
    {"isampler2DArray", KEY_TYPE, TYPE_ISAMPLER_2D_ARRAY, 0, {SINCE(300)}},
    {"usampler2D", KEY_TYPE, TYPE_USAMPLER_2D, 0, {SINCE(300)}},
    {"usampler3D", KEY_TYPE, TYPE_USAMPLER_3D, 0, {SINCE(300)}},
    {"usamplerCube", KEY_TYPE, TYPE_USAMPLER_CUBE, 0, {SINCE(300)}},
    {"usampler2DArray", KEY_TYPE, TYPE_USAMPLER_2D_ARRAY, 0, {SINCE(300)}},
    {"samplerExternalOES", KEY_TYPE, TYPE_SAMPLER_EXTERNAL, 0, {.extensions = EXTERNAL_IMAGES}},
    {"samplerCubeArrayShadow", KEY_TYPE, TYPE_SAMPLER_CUBE_MAP_ARRAY_SHADOW, 310, {CUBE_ARRAYS}},
    OPAQUE_TYPES("samplerCubeArray", SAMPLER_CUBE_MAP_ARRAY, 310, CUBE_ARRAYS),
    OPAQUE_TYPES("samplerBuffer", SAMPLER_BUFFER, 300, TEXTURE_BUFFERS),
    OPAQUE_TYPES("sampler2DMS", SAMPLER_2D_MULTISAMPLE, 300, SINCE(310)),
    OPAQUE_TYPES("sampler2DMSArray", SAMPLER_2D_MULTISAMPLE_ARRAY, 300,
                 TAKEN_IN(GLSL_EXTENSION(OES_texture_storage_multisample_2d_array))),
    OPAQUE_TYPES("image2D", IMAGE_2D, 300, SINCE(310)),
    OPAQUE_TYPES("image3D", IMAGE_3D, 300, SINCE(310)),
    OPAQUE_TYPES("imageCube", IMAGE_CUBE, 300, SINCE(310)),
    OPAQUE_TYPES("image2DArray", IMAGE_2D_ARRAY, 300, SINCE(310)),
    OPAQUE_TYPES("imageCubeArray", IMAGE_CUBE_MAP_ARRAY, 310, CUBE_ARRAYS),
    OPAQUE_TYPES("imageBuffer", IMAGE_BUFFER, 300, TEXTURE_BUFFERS),
    {"atomic_uint", KEY_TYPE, TYPE_ATOMIC_UINT, 300, {SINCE(310)}},

    {"const", KEY_QUALIFIER, QUALIFIER_CONST, 0, {EVERYWHERE}},
    {"uniform", KEY_QUALIFIER, QUALIFIER_UNIFORM, 0, {EVERYWHERE}},
    {"in", KEY_QUALIFIER, QUALIFIER_IN, 0, {EVERYWHERE}},
    {"out", KEY_QUALIFIER, QUALIFIER_OUT, 0, {EVERYWHERE}},
    {"inout", KEY_QUALIFIER, QUALIFIER_INOUT, 0, {EVERYWHERE}},
    {"invariant", KEY_QUALIFIER, QUALIFIER_INVARIANT, 0, {EVERYWHERE}},
    {"lowp", KEY_QUALIFIER, QUALIFIER_LOWP, 0, {EVERYWHERE}},
    {"mediump", KEY_QUALIFIER, QUALIFIER_MEDIUMP, 0, {EVERYWHERE}},
    {"highp", KEY_QUALIFIER, QUALIFIER_HIGHP, 0, {EVERYWHERE}},
    {"attribute", KEY_QUALIFIER, QUALIFIER_ATTRIBUTE, 0, {UNTIL(100)}},
    {"varying", KEY_QUALIFIER, QUALIFIER_VARYING, 0, {UNTIL(100)}},
    {"centroid", KEY_QUALIFIER, QUALIFIER_CENTROID, 0, {SINCE(300)}},
    {"flat", KEY_QUALIFIER, QUALIFIER_FLAT, 0, {SINCE(300)}},
    {"smooth", KEY_QUALIFIER, QUALIFIER_SMOOTH, 0, {SINCE(300)}},
    {"layout", KEY_QUALIFIER, QUALIFIER_LAYOUT, 0, {.extensions = LAYOUTS_IN_ES1, .core = 300}},
    {"buffer", KEY_QUALIFIER, QUALIFIER_BUFFER, 0, {SINCE(310)}},
    {"shared", KEY_QUALIFIER, QUALIFIER_SHARED, 0, {SINCE(310)}},
    {"coherent", KEY_QUALIFIER, QUALIFIER_COHERENT, 300, {SINCE(310)}},
    {"volatile", KEY_QUALIFIER, QUALIFIER_VOLATILE, 100, {SINCE(310)}},
    {"restrict", KEY_QUALIFIER, QUALIFIER_RESTRICT, 300, {SINCE(310)}},
    {"readonly", KEY_QUALIFIER, QUALIFIER_READONLY, 300, {SINCE(310)}},
    {"writeonly", KEY_QUALIFIER, QUALIFIER_WRITEONLY, 300, {SINCE(310)}},
    {"precise", KEY_QUALIFIER, QUALIFIER_PRECISE, 310, {WITH_SHADER5}},
    {"patch", KEY_QUALIFIER, QUALIFIER_PATCH, 300, {WITH_TESS_STAGES}},
    {"sample", KEY_QUALIFIER, QUALIFIER_SAMPLE, 300, {WITH_SAMPLE_INTERPOLATION}},
    {"noperspective",
     KEY_QUALIFIER,
     QUALIFIER_NOPERSPECTIVE,
     300,
     {SINCE(300), NEEDS(NV_shader_noperspective_interpolation)}},

    {"false", KEY_BOOLEAN, 0, 0, {EVERYWHERE}},
    {"true", KEY_BOOLEAN, 1, 0, {EVERYWHERE}},
    {"break", KEY_JUMP, STATEMENT_BREAK, 0, {EVERYWHERE}},
    {"continue", KEY_JUMP, STATEMENT_CONTINUE, 0, {EVERYWHERE}},
    {"return", KEY_JUMP, STATEMENT_RETURN, 0, {EVERYWHERE}},
    {"discard", KEY_JUMP, STATEMENT_DISCARD, 0, {EVERYWHERE}},
    {"struct", KEY_STRUCT, 0, 0, {EVERYWHERE}},
    {"precision", KEY_PRECISION, 0, 0, {EVERYWHERE}},
    {"if", KEY_IF, 0, 0, {EVERYWHERE}},
    {"else", KEY_ELSE, 0, 0, {EVERYWHERE}},
    {"for", KEY_FOR, 0, 0, {EVERYWHERE}},
    {"while", KEY_WHILE, 0, 0, {EVERYWHERE}},
    {"do", KEY_DO, 0, 0, {EVERYWHERE}},
    {"switch", KEY_SWITCH, 0, 0, {SINCE(300)}},
    {"case", KEY_CASE, 0, 0, {SINCE(300)}},
    {"default", KEY_DEFAULT, 0, 0, {SINCE(300)}},

    /* clang-format off */
    RESERVED("asm"), RESERVED("class"), RESERVED("union"), RESERVED("enum"), RESERVED("typedef"),
    RESERVED("template"), RESERVED("this"), RESERVED("goto"), RESERVED("switch"), RESERVED("default"),
    RESERVED("inline"), RESERVED("noinline"), RESERVED("public"), RESERVED("static"),
    RESERVED("extern"), RESERVED("external"), RESERVED("interface"), RESERVED("flat"), RESERVED("long"),
    RESERVED("short"), RESERVED("double"), RESERVED("half"), RESERVED("fixed"), RESERVED("unsigned"),
    RESERVED("superp"), RESERVED("input"), RESERVED("output"), RESERVED("hvec2"), RESERVED("hvec3"),
    RESERVED("hvec4"), RESERVED("dvec2"), RESERVED("dvec3"), RESERVED("dvec4"), RESERVED("fvec2"),
    RESERVED("fvec3"), RESERVED("fvec4"), RESERVED("sampler1D"), RESERVED("sampler3D"),
    RESERVED("sampler1DShadow"), RESERVED("sampler2DShadow"), RESERVED("sampler2DRect"),
    RESERVED("sampler3DRect"), RESERVED("sampler2DRectShadow"), RESERVED("sizeof"), RESERVED("cast"),
    RESERVED("namespace"), RESERVED("using"),

    RESERVED_IN_ES3("attribute"), RESERVED_IN_ES3("varying"), RESERVED_IN_ES3("resource"),
    RESERVED_IN_ES3("subroutine"), RESERVED_IN_ES3("common"), RESERVED_IN_ES3("partition"),
    RESERVED_IN_ES3("active"), RESERVED_IN_ES3("filter"), RESERVED_IN_ES3("image1D"),
    RESERVED_IN_ES3("iimage1D"), RESERVED_IN_ES3("uimage1D"), RESERVED_IN_ES3("image1DArray"),
    RESERVED_IN_ES3("iimage1DArray"), RESERVED_IN_ES3("uimage1DArray"), RESERVED_IN_ES3("sampler1DArray"),
    RESERVED_IN_ES3("sampler1DArrayShadow"), RESERVED_IN_ES3("isampler1D"),
    RESERVED_IN_ES3("isampler1DArray"), RESERVED_IN_ES3("usampler1D"), RESERVED_IN_ES3("usampler1DArray"),
    RESERVED_IN_ES3("isampler2DRect"), RESERVED_IN_ES3("usampler2DRect"),

    RESERVED_SINCE(310, "dmat2"), RESERVED_SINCE(310, "dmat3"), RESERVED_SINCE(310, "dmat4"),
    RESERVED_SINCE(310, "dmat2x2"), RESERVED_SINCE(310, "dmat2x3"), RESERVED_SINCE(310, "dmat2x4"),
    RESERVED_SINCE(310, "dmat3x2"), RESERVED_SINCE(310, "dmat3x3"), RESERVED_SINCE(310, "dmat3x4"),
    RESERVED_SINCE(310, "dmat4x2"), RESERVED_SINCE(310, "dmat4x3"), RESERVED_SINCE(310, "dmat4x4"),
    RESERVED_IMAGES(310, "2DRect"), RESERVED_IMAGES(320, "2DMS"), RESERVED_IMAGES(320, "2DMSArray"),

    {"packed", KEY_RESERVED, 0, 0, {UNTIL(100)}},
    /* clang-format on */
};

/* Chains of rows in their order, as 1 + the index. Every name in a shader is looked for here once. */
enum { CHAIN_COUNT = 128 };
static uint16_t chains[CHAIN_COUNT], links[COUNT_OF(keywords)];

static uint16_t *chain_of(const char *name, size_t length)
{
    return &chains[((uint8_t)name[0] + 13 * length) % CHAIN_COUNT];
}

static void link_chains(void)
{
    for (size_t i = COUNT_OF(keywords); i--;) {
        uint16_t *chain = chain_of(keywords[i].name, strlen(keywords[i].name));
        links[i] = *chain;
        *chain = (uint16_t)(i + 1);
    }
}

/* Extensions are looked at with each use, because a directive may change them between two. */
void find_keywords(struct word *word, const struct token *token, struct dialect dialect)
{
    static const struct keyword reserved = RESERVED("");
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, link_chains);
    dialect.extensions = 0;
    for (uint32_t i = *chain_of(token->text, token->length); i && !word->keyword; i = links[i - 1]) {
        const struct keyword *row = &keywords[i - 1];
        if (!is_named(token, row->name))
            continue;
        if (is_available(&row->where, dialect))
            word->keyword = row;
        else if (row->where.extensions)
            word->extended = row;
        else if (row->code != KEY_RESERVED)
            word->other = row;
        if (!word->keyword && row->reserved && dialect.version >= row->reserved)
            word->keyword = &reserved;
    }
}
