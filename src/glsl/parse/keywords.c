/* The words that are not names, and in which versions. */
#include "glsl/parse/parser.h"

#define EXTERNAL_IMAGES \
    (GLSL_EXTENSION(OES_EGL_image_external) | GLSL_EXTENSION(OES_EGL_image_external_essl3))

/* clang-format off */
#define RESERVED(name) {name, KEY_RESERVED, 0, {EVERYWHERE}}
#define RESERVED_IN_ES3(name) {name, KEY_RESERVED, 0, {SINCE(300)}}
/* clang-format on */

/* The first row that a shader has counts, so a reserved word may also be a keyword of some versions. */
static const struct keyword keywords[] = {
    {"void", KEY_TYPE, TYPE_VOID, {EVERYWHERE}},
    {"float", KEY_TYPE, TYPE_FLOAT, {EVERYWHERE}},
    {"vec2", KEY_TYPE, TYPE_VEC2, {EVERYWHERE}},
    {"vec3", KEY_TYPE, TYPE_VEC3, {EVERYWHERE}},
    {"vec4", KEY_TYPE, TYPE_VEC4, {EVERYWHERE}},
    {"int", KEY_TYPE, TYPE_INT, {EVERYWHERE}},
    {"ivec2", KEY_TYPE, TYPE_IVEC2, {EVERYWHERE}},
    {"ivec3", KEY_TYPE, TYPE_IVEC3, {EVERYWHERE}},
    {"ivec4", KEY_TYPE, TYPE_IVEC4, {EVERYWHERE}},
    {"bool", KEY_TYPE, TYPE_BOOL, {EVERYWHERE}},
    {"bvec2", KEY_TYPE, TYPE_BVEC2, {EVERYWHERE}},
    {"bvec3", KEY_TYPE, TYPE_BVEC3, {EVERYWHERE}},
    {"bvec4", KEY_TYPE, TYPE_BVEC4, {EVERYWHERE}},
    {"mat2", KEY_TYPE, TYPE_MAT2, {EVERYWHERE}},
    {"mat3", KEY_TYPE, TYPE_MAT3, {EVERYWHERE}},
    {"mat4", KEY_TYPE, TYPE_MAT4, {EVERYWHERE}},
    {"uint", KEY_TYPE, TYPE_UINT, {SINCE(300)}},
    {"uvec2", KEY_TYPE, TYPE_UVEC2, {SINCE(300)}},
    {"uvec3", KEY_TYPE, TYPE_UVEC3, {SINCE(300)}},
    {"uvec4", KEY_TYPE, TYPE_UVEC4, {SINCE(300)}},
    {"mat2x2", KEY_TYPE, TYPE_MAT2, {SINCE(300)}},
    {"mat2x3", KEY_TYPE, TYPE_MAT2X3, {SINCE(300)}},
    {"mat2x4", KEY_TYPE, TYPE_MAT2X4, {SINCE(300)}},
    {"mat3x2", KEY_TYPE, TYPE_MAT3X2, {SINCE(300)}},
    {"mat3x3", KEY_TYPE, TYPE_MAT3, {SINCE(300)}},
    {"mat3x4", KEY_TYPE, TYPE_MAT3X4, {SINCE(300)}},
    {"mat4x2", KEY_TYPE, TYPE_MAT4X2, {SINCE(300)}},
    {"mat4x3", KEY_TYPE, TYPE_MAT4X3, {SINCE(300)}},
    {"mat4x4", KEY_TYPE, TYPE_MAT4, {SINCE(300)}},
    {"sampler2D", KEY_TYPE, TYPE_SAMPLER_2D, {EVERYWHERE}},
    {"samplerCube", KEY_TYPE, TYPE_SAMPLER_CUBE, {EVERYWHERE}},
    {"sampler3D", KEY_TYPE, TYPE_SAMPLER_3D, {NEEDS(OES_texture_3D), .core = 300}},
    {"sampler2DShadow", KEY_TYPE, TYPE_SAMPLER_2D_SHADOW, {NEEDS(EXT_shadow_samplers), .core = 300}},
    {"sampler2DArray", KEY_TYPE, TYPE_SAMPLER_2D_ARRAY, {SINCE(300)}},
    {"samplerCubeShadow", KEY_TYPE, TYPE_SAMPLER_CUBE_SHADOW, {SINCE(300)}},
    {"sampler2DArrayShadow", KEY_TYPE, TYPE_SAMPLER_2D_ARRAY_SHADOW, {SINCE(300)}},
    {"isampler2D", KEY_TYPE, TYPE_ISAMPLER_2D, {SINCE(300)}},
    {"isampler3D", KEY_TYPE, TYPE_ISAMPLER_3D, {SINCE(300)}},
    {"isamplerCube", KEY_TYPE, TYPE_ISAMPLER_CUBE, {SINCE(300)}},
    {"isampler2DArray", KEY_TYPE, TYPE_ISAMPLER_2D_ARRAY, {SINCE(300)}},
    {"usampler2D", KEY_TYPE, TYPE_USAMPLER_2D, {SINCE(300)}},
    {"usampler3D", KEY_TYPE, TYPE_USAMPLER_3D, {SINCE(300)}},
    {"usamplerCube", KEY_TYPE, TYPE_USAMPLER_CUBE, {SINCE(300)}},
    {"usampler2DArray", KEY_TYPE, TYPE_USAMPLER_2D_ARRAY, {SINCE(300)}},
    {"samplerExternalOES", KEY_TYPE, TYPE_SAMPLER_EXTERNAL, {.extensions = EXTERNAL_IMAGES}},

    {"const", KEY_QUALIFIER, QUALIFIER_CONST, {EVERYWHERE}},
    {"uniform", KEY_QUALIFIER, QUALIFIER_UNIFORM, {EVERYWHERE}},
    {"in", KEY_QUALIFIER, QUALIFIER_IN, {EVERYWHERE}},
    {"out", KEY_QUALIFIER, QUALIFIER_OUT, {EVERYWHERE}},
    {"inout", KEY_QUALIFIER, QUALIFIER_INOUT, {EVERYWHERE}},
    {"invariant", KEY_QUALIFIER, QUALIFIER_INVARIANT, {EVERYWHERE}},
    {"lowp", KEY_QUALIFIER, QUALIFIER_LOWP, {EVERYWHERE}},
    {"mediump", KEY_QUALIFIER, QUALIFIER_MEDIUMP, {EVERYWHERE}},
    {"highp", KEY_QUALIFIER, QUALIFIER_HIGHP, {EVERYWHERE}},
    {"attribute", KEY_QUALIFIER, QUALIFIER_ATTRIBUTE, {UNTIL(100)}},
    {"varying", KEY_QUALIFIER, QUALIFIER_VARYING, {UNTIL(100)}},
    {"centroid", KEY_QUALIFIER, QUALIFIER_CENTROID, {SINCE(300)}},
    {"flat", KEY_QUALIFIER, QUALIFIER_FLAT, {SINCE(300)}},
    {"smooth", KEY_QUALIFIER, QUALIFIER_SMOOTH, {SINCE(300)}},
    {"layout", KEY_QUALIFIER, QUALIFIER_LAYOUT, {SINCE(300)}},

    {"false", KEY_BOOLEAN, 0, {EVERYWHERE}},
    {"true", KEY_BOOLEAN, 1, {EVERYWHERE}},
    {"break", KEY_JUMP, STATEMENT_BREAK, {EVERYWHERE}},
    {"continue", KEY_JUMP, STATEMENT_CONTINUE, {EVERYWHERE}},
    {"return", KEY_JUMP, STATEMENT_RETURN, {EVERYWHERE}},
    {"discard", KEY_JUMP, STATEMENT_DISCARD, {EVERYWHERE}},
    {"struct", KEY_STRUCT, 0, {EVERYWHERE}},
    {"precision", KEY_PRECISION, 0, {EVERYWHERE}},
    {"if", KEY_IF, 0, {EVERYWHERE}},
    {"else", KEY_ELSE, 0, {EVERYWHERE}},
    {"for", KEY_FOR, 0, {EVERYWHERE}},
    {"while", KEY_WHILE, 0, {EVERYWHERE}},
    {"do", KEY_DO, 0, {EVERYWHERE}},
    {"switch", KEY_SWITCH, 0, {SINCE(300)}},
    {"case", KEY_CASE, 0, {SINCE(300)}},
    {"default", KEY_DEFAULT, 0, {SINCE(300)}},

    /* clang-format off */
    RESERVED("asm"), RESERVED("class"), RESERVED("union"), RESERVED("enum"), RESERVED("typedef"),
    RESERVED("template"), RESERVED("this"), RESERVED("goto"), RESERVED("switch"), RESERVED("default"),
    RESERVED("inline"), RESERVED("noinline"), RESERVED("volatile"), RESERVED("public"), RESERVED("static"),
    RESERVED("extern"), RESERVED("external"), RESERVED("interface"), RESERVED("flat"), RESERVED("long"),
    RESERVED("short"), RESERVED("double"), RESERVED("half"), RESERVED("fixed"), RESERVED("unsigned"),
    RESERVED("superp"), RESERVED("input"), RESERVED("output"), RESERVED("hvec2"), RESERVED("hvec3"),
    RESERVED("hvec4"), RESERVED("dvec2"), RESERVED("dvec3"), RESERVED("dvec4"), RESERVED("fvec2"),
    RESERVED("fvec3"), RESERVED("fvec4"), RESERVED("sampler1D"), RESERVED("sampler3D"),
    RESERVED("sampler1DShadow"), RESERVED("sampler2DShadow"), RESERVED("sampler2DRect"),
    RESERVED("sampler3DRect"), RESERVED("sampler2DRectShadow"), RESERVED("sizeof"), RESERVED("cast"),
    RESERVED("namespace"), RESERVED("using"),

    RESERVED_IN_ES3("attribute"), RESERVED_IN_ES3("varying"), RESERVED_IN_ES3("coherent"),
    RESERVED_IN_ES3("restrict"), RESERVED_IN_ES3("readonly"), RESERVED_IN_ES3("writeonly"),
    RESERVED_IN_ES3("resource"), RESERVED_IN_ES3("atomic_uint"), RESERVED_IN_ES3("noperspective"),
    RESERVED_IN_ES3("patch"), RESERVED_IN_ES3("sample"), RESERVED_IN_ES3("subroutine"),
    RESERVED_IN_ES3("common"), RESERVED_IN_ES3("partition"), RESERVED_IN_ES3("active"),
    RESERVED_IN_ES3("filter"), RESERVED_IN_ES3("image1D"), RESERVED_IN_ES3("image2D"),
    RESERVED_IN_ES3("image3D"), RESERVED_IN_ES3("imageCube"), RESERVED_IN_ES3("iimage1D"),
    RESERVED_IN_ES3("iimage2D"), RESERVED_IN_ES3("iimage3D"), RESERVED_IN_ES3("iimageCube"),
    RESERVED_IN_ES3("uimage1D"), RESERVED_IN_ES3("uimage2D"), RESERVED_IN_ES3("uimage3D"),
    RESERVED_IN_ES3("uimageCube"), RESERVED_IN_ES3("image1DArray"), RESERVED_IN_ES3("image2DArray"),
    RESERVED_IN_ES3("iimage1DArray"), RESERVED_IN_ES3("iimage2DArray"), RESERVED_IN_ES3("uimage1DArray"),
    RESERVED_IN_ES3("uimage2DArray"), RESERVED_IN_ES3("imageBuffer"), RESERVED_IN_ES3("iimageBuffer"),
    RESERVED_IN_ES3("uimageBuffer"), RESERVED_IN_ES3("sampler1DArray"),
    RESERVED_IN_ES3("sampler1DArrayShadow"), RESERVED_IN_ES3("isampler1D"),
    RESERVED_IN_ES3("isampler1DArray"), RESERVED_IN_ES3("usampler1D"), RESERVED_IN_ES3("usampler1DArray"),
    RESERVED_IN_ES3("isampler2DRect"), RESERVED_IN_ES3("usampler2DRect"), RESERVED_IN_ES3("samplerBuffer"),
    RESERVED_IN_ES3("isamplerBuffer"), RESERVED_IN_ES3("usamplerBuffer"), RESERVED_IN_ES3("sampler2DMS"),
    RESERVED_IN_ES3("isampler2DMS"), RESERVED_IN_ES3("usampler2DMS"), RESERVED_IN_ES3("sampler2DMSArray"),
    RESERVED_IN_ES3("isampler2DMSArray"), RESERVED_IN_ES3("usampler2DMSArray"),

    {"packed", KEY_RESERVED, 0, {UNTIL(100)}},
    /* clang-format on */
};

/* Extensions are looked at with each use, because a directive may change them between two. */
void find_keywords(struct word *word, const struct token *token, struct dialect dialect)
{
    dialect.extensions = 0;
    for (const struct keyword *row = keywords; row < keywords + COUNT_OF(keywords) && !word->keyword; row++) {
        if (!is_named(token, row->name))
            continue;
        if (is_available(&row->where, dialect))
            word->keyword = row;
        else if (row->where.extensions)
            word->extended = row;
        else if (row->code != KEY_RESERVED)
            word->other = row;
    }
}
