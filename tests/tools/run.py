"""vkegl-run."""

import json
import shutil

from commands import BIN, BUILD, LIBRARIES, PROBE, CommandTest

RUN = BIN / "vkegl-run"


class Run(CommandTest):
    def test_a_program_built_for_the_system_draws_on_vkegl(self):
        self.assertNotIn("vkegl", self.run_command(PROBE))
        self.assert_draws_on_vkegl(RUN, PROBE)
        self.assert_draws_on_vkegl(RUN, "--validate", PROBE, DISPLAY=None, XDG_RUNTIME_DIR=None)

    def test_glvnd_keeps_the_system_libraries(self):
        self.assert_draws_on_vkegl(RUN, "--glvnd", "--validate", PROBE)
        self.assertNotIn("vkegl/", self.run_command(RUN, "--glvnd", "ldd", PROBE))

    def test_glvnd_hides_every_other_vendor_but_nvidia(self):
        name = "__EGL_VENDOR_LIBRARY_FILENAMES"
        nvidia, mesa = self.folder / "10_nvidia.json", self.folder / "50_mesa.json"
        nvidia.touch()
        mesa.touch()
        for variables in {name: None, "__EGL_VENDOR_LIBRARY_DIRS": self.folder}, {name: f"{nvidia}:{mesa}"}:
            output = self.run_command(RUN, "--glvnd", "--no-check", "printenv", name, **variables)
            self.assertEqual(output.splitlines()[0], f"{LIBRARIES}/egl_vendor.json:{nvidia}")
            self.assert_draws_on_vkegl(RUN, "--glvnd", PROBE, **variables)

    def test_arguments_and_status_are_the_programs_own(self):
        output = self.run_command(RUN, "sh", "-c", 'echo "$@"; exit 42', "sh", "--help", "a b", status=42)
        self.assertRegex(output, r"\A--help a b\nvkegl-run: sh ended without")

    def test_the_library_path_is_extended(self):
        gbm = LIBRARIES / "gbm"
        for options, old, new in (([], "/opt/game", f"{LIBRARIES}:{gbm}:/opt/game"),
                                  ([], "", f"{LIBRARIES}:{gbm}"),
                                  (["--glvnd"], "", str(gbm)),
                                  (["--no-gbm"], f"/a:{gbm}:{gbm}2", f"{LIBRARIES}:/a:{gbm}2"),
                                  (["--no-gbm"], str(gbm), str(LIBRARIES))):
            output = self.run_command(RUN, "--no-check", *options, "printenv", "LD_LIBRARY_PATH",
                                      LD_LIBRARY_PATH=old)
            self.assertEqual(output.splitlines()[0], new)

    def test_log_and_disable_reach_the_library(self):
        output = self.run_command(RUN, "--log", "info", "--disable", "index_uint8", PROBE)
        self.assertEqual(output.count("without index_uint8"), 1)
        self.assertIn("new context: OpenGL ES", output)

    def test_validate_loads_the_layer(self):
        output = self.run_command(RUN, "--no-check", "--validate", PROBE, VK_LOADER_DEBUG="layer")
        self.assertRegex(output, "Insert instance layer .?VK_LAYER_KHRONOS_validation")

    def test_validate_finds_a_hazard_between_submissions(self):
        test = BUILD / "tests/test_harness_validation", "a_hazard_between_submissions_is_found"
        self.run_command(*test, status=1, VKEGL_TEST_VALIDATION="inherited")
        self.run_command(RUN, "--validate", *test, VKEGL_TEST_VALIDATION="inherited")

    def test_validate_keeps_its_checks_beside_the_users_old_settings(self):
        test = BUILD / "tests/test_harness_validation", "a_hazard_between_submissions_is_found"
        # A new layer warns of the setting, which the test would take for a finding of its own.
        self.run_command(RUN, "--validate", *test, VKEGL_TEST_VALIDATION="inherited",
                         VK_LAYER_DISABLES="VK_VALIDATION_FEATURE_DISABLE_THREAD_SAFETY_EXT",
                         VK_LAYER_MESSAGE_ID_FILTER="VALIDATION-SETTINGS")

    def layer_folder(self, name, library):
        """A folder for VK_LAYER_PATH, whose validation layer is that library."""
        manifest = json.loads((BUILD / "tests/layers/validation/layer.json").read_text())
        manifest["layer"]["library_path"] = str(library)
        (self.folder / name).mkdir()
        (self.folder / name / "layer.json").write_text(json.dumps(manifest))
        return self.folder / name

    def test_validate_starts_no_program_without_the_layer(self):
        alone = self.folder / "bin/vkegl-run"
        alone.parent.mkdir()
        shutil.copy(RUN, alone)
        (self.folder / "lib").symlink_to(LIBRARIES.parent)
        for variables, message in [
            ({"VK_LAYER_PATH": self.folder / "none"}, "is missing"),
            ({"VK_LAYER_PATH": self.layer_folder("gone", self.folder / "gone.so")}, "does not load"),
            ({"VK_LAYER_PATH": self.layer_folder("other", LIBRARIES / "libEGL.so")}, "does not load"),
            ({"VK_LOADER_LAYERS_DISABLE": "*validation"}, ""),
        ]:
            for command in [RUN], [RUN, "--no-check"], [alone]:
                with self.subTest(command=command, **variables):
                    output = self.run_command(*command, "--validate", "touch", "ran", status=3, **variables)
                    self.assertRegex(output, f"vkegl-run: the Vulkan validation layer .*{message}")
                    self.assertFalse((self.folder / "ran").exists())

    def test_dump_writes_shaders_where_the_user_was(self):
        self.run_command(RUN, "--dump", "my shaders", "sh", "-c", 'cd / && "$0"', PROBE)
        files = [path.read_bytes() for path in (self.folder / "my shaders").iterdir()]
        self.assertTrue(any(b"gl_FragColor = vec4(0, 1, 0, 1)" in file for file in files))
        self.assertTrue(any(file.startswith(b"\x03\x02\x23\x07") for file in files))

    def test_help_and_version(self):
        self.assertIn("usage: vkegl-run", self.run_command(RUN, "--help"))
        self.assertRegex(self.run_command(RUN, "--version"), r"^vkegl-run \d+\.\d+\.\d+$")

    def test_each_failure_has_its_message_and_status(self):
        (self.folder / "text").touch(0o755)
        for arguments, variables, status, message in [
            ([], {}, 2, "name a program"),
            (["--colour", "true"], {}, 2, "--help lists the options"),
            (["--log", "loud", "true"], {}, 2, '--log takes .* not "loud"'),
            (["--dump", "missing/folder", "true"], {}, 2, "cannot write shaders to missing/folder"),
            (["--dump", "text", "true"], {}, 2, "cannot write shaders to text"),
            (["--disable", "dynamic_state,dynamic", "true"], {}, 2, 'no capability is named "dynamic"'),
            (["true"], {"VK_ICD_FILENAMES": "missing.json"}, 3, "mesa-vulkan-drivers"),
            (["--device", "no such card", "true"], {}, 3, "no such card"),
            (["--validate", "true"], {"VK_LAYER_PATH": self.folder}, 3, "vulkan-validationlayers"),
            (["--display", str(self.folder / "socket"), "true"], {}, 4, "no wayland display answers"),
            ([self.folder], {}, 126, "cannot run"),
            (["no-such-program"], {}, 127, "no-such-program: no such program"),
        ]:
            with self.subTest(message):
                output = self.run_command(RUN, *arguments, status=status, **variables)
                self.assertRegex(output, f"vkegl-run: .*{message}")
