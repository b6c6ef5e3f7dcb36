layout(push_constant) uniform Clear { TEXEL value; };
layout(location = 0) out TEXEL color;

void main()
{
    color = value;
}
