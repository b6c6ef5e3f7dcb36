"""An installed tree and the Debian package, used from outside the checkout."""

import json
import re

from commands import BUILD, PROBE, SOURCE, CommandTest

CONSUMER = SOURCE / "tests" / "install" / "consumer"


class Package(CommandTest):
    def test_an_installed_tree_serves_programs_and_builds(self):
        prefix = self.folder / "my prefix"
        self.run_command("cmake", "--install", BUILD, "--prefix", prefix.name)
        self.assert_draws_on_vkegl(prefix / "bin/vkegl-run", "--glvnd", PROBE)

        moved = prefix.rename(self.folder / "moved")
        self.assert_draws_on_vkegl(moved / "bin/vkegl-run", PROBE)
        self.assertIn(str(moved), self.run_command(moved / "bin/vkegl-run", "ldd", PROBE))
        self.assertIn(str(moved), self.run_command("ldd", moved / "bin/vkegl-info"))
        (gbm,) = moved.rglob("libgbm.so.1")
        self.assertRegex(self.run_command("ldd", gbm), f"libvkegl-core.so => {re.escape(str(moved))}")

        self.run_command("cmake", "-GNinja", "-S", CONSUMER, "-B", "cmake", f"-DCMAKE_PREFIX_PATH={moved}")
        self.run_command("cmake", "--build", "cmake")
        self.assert_draws_on_vkegl("cmake/consumer")

        (pc,) = moved.rglob("vkegl.pc")
        flags = self.run_command("pkg-config", "--cflags", "--libs", "vkegl", PKG_CONFIG_PATH=pc.parent)
        self.run_command("cc", "-DUSE_VKEGL_HEADER", CONSUMER / "main.c", *flags.split())
        self.assert_draws_on_vkegl("./a.out")

    def test_the_installed_examples_build_and_draw(self):
        prefix = self.folder / "my prefix"
        self.run_command("cmake", "--install", BUILD, "--prefix", prefix)
        self.run_command("cmake", "-GNinja", "-S", prefix / "share/doc/vkegl/examples", "-B", "examples")
        self.run_command("cmake", "--build", "examples")
        for source in (SOURCE / "examples").glob("*.c"):
            self.assertEqual((self.folder / "examples" / source.stem).is_file(), source.stem != "common")
        self.assertIn(str(prefix), self.run_command("ldd", "examples/vulkan-compute"))
        self.assertRegex(self.run_command("examples/vulkan-compute", "picture.png"), r"vkegl \(.*\) drew")

    def test_the_debian_package(self):
        self.run_command("cpack", "--config", BUILD / "CPackConfig.cmake", "-B", self.folder)
        (package,) = self.folder.glob("vkegl_*.deb")
        depends = self.run_command("dpkg-deb", "--field", package, "Depends")
        self.assertEqual({item.split()[0] for item in depends.split(",")} - {"libgcc-s1"},
                         {"libc6", "libjansson4", "libvulkan1"})

        self.run_command("dpkg-deb", "--extract", package, "root")
        usr = self.folder / "root" / "usr"
        self.assert_draws_on_vkegl(usr / "bin/vkegl-run", PROBE)
        (manifest,) = usr.rglob("egl_vendor.json")
        vendor = json.loads(manifest.read_text())["ICD"]["library_path"]
        self.assertTrue((usr.parent / vendor.lstrip("/")).is_file(), vendor)

        # Nothing lies where the system's loaders look.
        for path in manifest, *usr.rglob("*.so*"):
            self.assertRegex(str(path.parent), "/vkegl/gbm$" if "gbm" in path.name else "/vkegl$")

        for tool in (usr / "bin").iterdir():
            with self.subTest(tool.name):
                page = self.run_command("man", "--warnings", "--no-hyphenation", tool.name,
                                        MANPATH=usr / "share/man")
                self.assertNotIn("warning:", page)
                for option in re.findall(r"--[a-z-]+", self.run_command(tool, "--help")):
                    self.assertIn(option, page)
