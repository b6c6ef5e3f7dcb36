"""vkegl-info."""

import json

from commands import BIN, PROBE, SOURCE, CommandTest

INFO = BIN / "vkegl-info"


class Info(CommandTest):
    def default_device(self, *arguments, **variables):
        report = json.loads(self.run_command(INFO, "--json", *arguments, **variables))
        self.assertEqual(report["version"], 1)
        (device,) = [device for device in report["devices"] if device["default"]]
        return device

    def test_the_report_says_what_a_program_gets(self):
        device = self.default_device(DISPLAY=None)
        self.assertEqual(device["gles"]["renderer"], f"vkegl ({device['name']})")
        self.assertEqual(device["gles"]["renderer"], self.run_command(BIN / "vkegl-run", PROBE).strip())
        self.assertIn("EGL_KHR_image_base", device["egl"]["extensions"])
        self.assertIn("GL_OES_EGL_image", device["gles"]["extensions"])
        self.assertIn("GL_OES_draw_texture", device["gles1"]["extensions"])

    def test_the_text_has_what_the_report_has(self):
        device = self.default_device("--platform", "x11")
        text = self.run_command(INFO, "--platform", "x11")
        for fact in device["name"], device["gles"]["version"], *device["gles"]["extensions"]:
            self.assertIn(fact, text)
        self.assertNotIn("GL_OES", self.run_command(INFO, "--brief"))

    def test_a_lower_version_has_its_reason(self):
        device = self.default_device(VKEGL_DISABLE="independent_blend")
        self.assertRegex(device["gles"]["version"], "^OpenGL ES 2.0")
        self.assertIn(device["version_reason"], self.run_command(INFO, VKEGL_DISABLE="independent_blend"))
        self.assertEqual([it["name"] for it in device["fallbacks"] if it["forced"]], ["independent_blend"])

    def test_workarounds_are_shown_with_their_reasons(self):
        forced = {"VKEGL_WORKAROUNDS": "short_passes,-copy_to_deep_windows"}
        rows = {row["name"]: row for row in self.default_device(**forced)["workarounds"]}
        text = self.run_command(INFO, "--brief", **forced)
        for name, state in [("short_passes", (True, True, True)), ("clear_by_drawing", (False, False, True)),
                            ("copy_to_deep_windows", (False, True, False))]:
            row = rows[name]
            self.assertEqual((row["on"], row["forced"], row["reported_only"]), state)
            self.assertEqual(row["fault"] in text, row["forced"])
        for name in rows:
            self.assertIn(f"| `{name}` |", (SOURCE / "docs/devices.md").read_text())

    def test_each_device_is_described_as_itself(self):
        swiftshader = self.run_command(SOURCE / "tools/locate", "swiftshader").strip()
        drivers = {"VK_ICD_FILENAMES": None, "VK_ADD_DRIVER_FILES": swiftshader}
        devices = json.loads(self.run_command(INFO, "--json", VKEGL_DEVICE="swift", **drivers))["devices"]
        self.assertGreater(len(devices), 1)
        for device in devices:
            self.assertEqual(device["gles"]["renderer"], f"vkegl ({device['name']})")
            self.assertEqual(device["default"], "SwiftShader" in device["name"])

    def test_the_summary_is_the_default_devices(self):
        gles = self.default_device()["gles"]
        self.assertEqual(self.run_command(INFO, "--summary"), f"{gles['renderer']}\n{gles['version']}\n")

    def test_check_is_silent(self):
        self.assertEqual(self.run_command(INFO, "--check"), "")

    def test_each_failure_has_its_message_and_status(self):
        for arguments, variables, status, message in [
            (["extra"], {}, 2, "takes no argument"),
            (["--platform", "gbm"], {}, 2, '--platform takes .* not "gbm"'),
            (["--json"], {"VK_ICD_FILENAMES": "missing.json"}, 3, "mesa-vulkan-drivers"),
            ([], {"VKEGL_DEVICE": "99"}, 3, "99"),
            (["--platform", "x11"], {"DISPLAY": None}, 4, "DISPLAY is not set"),
        ]:
            with self.subTest(message):
                output = self.run_command(INFO, *arguments, status=status, **variables)
                self.assertRegex(output, f"^vkegl-info: .*{message}")
