// Text, gradients, opacity, stencil clips, a mipmapped layer and a shader effect.
import QtQuick 2.15

Rectangle {
    width: 800; height: 600
    gradient: Gradient {
        GradientStop { position: 0; color: "#10203c" }
        GradientStop { position: 1; color: "#5a3060" }
    }

    Grid {
        id: cards
        x: 30; y: 30; columns: 4; spacing: 30
        layer.enabled: true; layer.mipmap: true; layer.smooth: true

        Repeater {
            model: 8
            Rectangle {
                width: 160; height: 120; radius: 4 * index; rotation: 2 * index
                color: Qt.hsla(index / 8, 0.7, 0.55, 1); opacity: 1 - index / 16
                border { width: 3; color: "white" }
                antialiasing: true; clip: true
                Text { x: 20; y: 20; text: "Qt Quick\n" + index; font.pixelSize: 20 + 4 * index }
            }
        }
    }

    ShaderEffect {
        property variant source: cards
        x: 180; y: 360; width: 440; height: 180
        fragmentShader: "
            varying highp vec2 qt_TexCoord0;
            uniform sampler2D source;
            void main() {
                highp vec2 at = qt_TexCoord0 + vec2(0, 0.04 * sin(20.0 * qt_TexCoord0.x));
                gl_FragColor = texture2D(source, at) * (1.0 - 0.7 * at.x);
            }"
    }
}
