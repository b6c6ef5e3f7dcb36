"""What the libraries export and need."""

import re
from pathlib import Path

from commands import LIBRARIES, PROBE, CommandTest

FRONTS = ["libEGL.so.1", "libGLESv2.so.2", "libGLESv1_CM.so.1"]


class Libraries(CommandTest):
    def exports(self, library):
        return set(re.findall(r" [A-Z] ([^@\s]+)", self.run_command("nm", "-D", "--defined-only", library)))

    def test_a_front_exports_what_the_system_library_does_and_only_entry_points(self):
        system = Path(re.search(r"libEGL.so.1 => (\S+)", self.run_command("ldd", PROBE))[1]).parent
        for name in FRONTS:
            with self.subTest(name):
                ours = self.exports(LIBRARIES / name)
                self.assertEqual(self.exports(system / name) - ours, set())
                self.assertEqual([it for it in ours if not re.match("e?gl[A-Z]", it)], [])
                self.assertTrue((LIBRARIES / name[:-2]).samefile(LIBRARIES / name))

    def test_libgbm_exports_what_the_systems_does_from_a_folder_of_its_own(self):
        system = Path(re.search(r"libEGL.so.1 => (\S+)", self.run_command("ldd", PROBE))[1]).parent
        self.assertEqual(self.exports(LIBRARIES / "gbm/libgbm.so.1"), self.exports(system / "libgbm.so.1"))
        self.assertEqual(list(LIBRARIES.glob("libgbm*")), [])

    def test_the_others_export_one_symbol(self):
        self.assertEqual(self.exports(LIBRARIES / "libEGL_vkegl.so.0"), {"__egl_Main"})
        core = self.exports(LIBRARIES / "libvkegl-core.so")
        self.assertEqual([it for it in core if not it.startswith("VKEGL_PRIVATE")], ["vkegl_dispatch"])

    def test_only_the_c_library_is_linked(self):
        for library in LIBRARIES.rglob("*.so"):
            for needed in self.needed_libraries(library):
                self.assertRegex(needed, r"^(ld-linux|lib(vkegl-core|c|m|dl|pthread|gcc_s)\.so)")
