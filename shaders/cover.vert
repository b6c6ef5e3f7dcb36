#version 450

// A strip of four vertices over the whole viewport.
void main()
{
    gl_Position = vec4((gl_VertexIndex & 1) * 2 - 1, (gl_VertexIndex & 2) - 1, 0, 1);
}
