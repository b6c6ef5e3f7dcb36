"""A project that builds vkegl itself, from a git URL. This is also the build with no window system."""

import os
import re
import shutil

from commands import SOURCE, CommandTest


class FetchContent(CommandTest):
    def build(self, *options):
        self.run_command("cmake", "-GNinja", "-S", SOURCE / "tests/install/consumer", "-Bbuild", *options)
        self.run_command("cmake", "--build", "build", "--parallel", str(os.cpu_count()))
        self.assert_draws_on_vkegl("build/consumer")
        return {name for name in self.needed_libraries("build/consumer") if "GL" in name}

    def test_the_project_draws_with_either_set_of_names(self):
        # A repository of its own has the changes that are not committed yet.
        ignored = shutil.ignore_patterns(".git", "build", "tests", "docs")
        origin = shutil.copytree(SOURCE, self.folder / "origin", ignore=ignored)
        git = ["git", "-C", origin, "-c", "user.name=test", "-c", "user.email=test@example.com"]
        for arguments in ["init", "-b", "main"], ["add", "."], ["commit", "--no-gpg-sign", "-m", "Test"]:
            self.run_command(*git, *arguments)

        without = [f"-DVKEGL_WITH_{name}=OFF"
                   for name in ("XCB", "XLIB", "WAYLAND", "GBM", "GLVND", "SPIRV_CROSS")]
        self.assertEqual(self.build(f"-DVKEGL_URL={origin.as_uri()}", "-DVKEGL_WERROR=ON", *without),
                         {"libEGL.so.1", "libGLESv2.so.2"})
        self.assertEqual(self.build("-DVKEGL_APK_NAMES=ON"), {"libEGL_vkegl.so", "libGLESv2_vkegl.so"})
        libraries = self.folder.glob("build/**/lib/vkegl/lib*vkegl*.so")
        segments = self.run_command("readelf", "-lW", *libraries)
        self.assertEqual(set(re.findall(r"LOAD .* (0x\w+)\n", segments)), {hex(16 << 10)})
