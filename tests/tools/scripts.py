"""The scripts in tools/ assume nothing of one distribution."""

import runpy
import shutil

from commands import BUILD, SOURCE, CommandTest

TOOLS = SOURCE / "tools"
GLCTS = "external/openglcts/modules/glcts"
# Passes the one case that it is given, with its own arguments as the detail.
MOCK_CTS = """#!/bin/sh
echo "Test case '$(cat cases.txt)'.."
echo "  Pass ($*)"
"""
BLIND_CTS = """echo "Test case 'case'.."
echo "$LOG"
echo "  Fail (Image comparison failed)"
"""


class Scripts(CommandTest):
    def touch(self, name):
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).touch()
        return self.folder / name

    def test_without_apt_run_names_other_distributions_packages(self):
        for name in "bash", "dirname", "readlink", "awk":
            (self.folder / name).symlink_to(shutil.which(name))
        # It goes on to the build, and ends there for want of CMake.
        output = self.run_command(TOOLS / "run", status=127, PATH=self.folder)
        self.assertRegex(output, r"Fedora \(untried\): dnf install gcc .* cmake .* vulkan-loader-devel ")
        self.assertRegex(output, r"Arch \(untried\): pacman -S --needed gcc .* cmake .* vulkan-swrast\n")
        self.assertNotIn("cmocka", output)

    def test_every_package_has_a_row_with_all_columns(self):
        rows = [line.split() for line in (TOOLS / "packages.txt").read_text().splitlines()]
        for row in rows:
            if row and row[0] != "#":
                self.assertIn(row[0], ("build", "test"))
                self.assertEqual(len(row), 4, row)

    def test_locate_finds_lavapipe_by_its_plain_name(self):
        manifest = self.touch("share/vulkan/icd.d/lvp_icd.json")
        found = self.run_command(TOOLS / "locate", "lavapipe", XDG_DATA_DIRS=self.folder / "share")
        self.assertEqual(found, f"{manifest}\n")

    def test_locate_takes_another_chromium_and_says_what_is_missing(self):
        folder = self.folder / "my chromium"
        output = self.run_command(TOOLS / "locate", "chromium", status=1, VKEGL_TEST_CHROMIUM=folder)
        self.assertIn("found no vk_swiftshader_icd.json", output)
        self.touch(folder / "vk_swiftshader_icd.json")
        found = self.run_command(TOOLS / "locate", "chromium", VKEGL_TEST_CHROMIUM=folder)
        self.assertEqual(found, f"{folder}\n")

    def test_cts_run_finds_each_module_where_a_cts_build_has_it(self):
        for name in "libEGL.so", "libGLESv2.so":
            self.touch(name)
        self.touch("CMakeCache.txt").write_text(f"CMAKE_HOME_DIRECTORY:INTERNAL={self.folder / 'source'}\n")
        for module, program, must_pass, size in (
            ("gles3", "modules/gles3/deqp-gles3", "aosp_mustpass/main/gles3-master.txt", 256),
            ("khr-gles2", GLCTS, "khronos_mustpass/main/gles2-khr-master.txt", 64),
            ("khr-gles3", GLCTS, "khronos_mustpass/main/gles3-khr-main.txt", 64),
        ):
            self.touch(f"source/external/openglcts/data/mustpass/gles/{must_pass}").write_text(module)
            self.touch(program).write_text(MOCK_CTS)
            (self.folder / program).chmod(0o755)
            self.run_command(TOOLS / "cts-run", module, "--cts", self.folder, "--lib", self.folder,
                             "-o", self.folder / "out")
            results = (self.folder / "out/results.tsv").read_text()
            self.assertRegex(results, rf"^{module}\tPass\t0\t.* --deqp-surface-width={size} .*\n$")

    def test_without_pixels_cts_run_still_counts_refused_pipelines(self):
        for name in "libEGL.so", "libGLESv2.so":
            self.touch(name)
        self.touch("modules/gles2/deqp-gles2").write_text(BLIND_CTS)
        self.touch("list").write_text("case")
        command = (TOOLS / "cts-run", "gles2", "--cts", self.folder, "--lib", self.folder, "--list", "list",
                   "-o", "out", "--no-pixels", "--launcher", "sh -e")
        self.assertIn("1 Unjudged", self.run_command(*command, LOG=""))
        self.run_command(*command, LOG="vkGetQueryPoolResults failed with VkResult 1")
        self.run_command(*command, status=1, LOG="vkGetQueryPoolResults failed with VkResult -4")
        output = self.run_command(*command, status=1, LOG="vkCreateGraphicsPipelines failed with VkResult -3")
        self.assertIn("1 with vkCreateGraphicsPipelines failed", output)

    def test_real_drivers_refuses_a_wrong_command_line_before_it_fetches_anything(self):
        for arguments, message in [(["mali"], "no driver named mali"), (["--every", "0"], "above 0"),
                                   (["--cts", "nowhere"], "no build of the CTS"), (["--all"], "no option"),
                                   (["--bench", "v3dv"], "under qemu"), (["--", "-r", "1"], "need --bench"),
                                   (["--bench", "--build", "nowhere"], "has no bin/vkegl-bench")]:
            self.assertIn(message, self.run_command(TOOLS / "real-drivers", "--folder", "new", *arguments,
                                                    status=2))
        self.assertFalse((self.folder / "new").exists())

    def test_the_settings_of_cts_run_find_a_hazard_between_submissions(self):
        variables = runpy.run_path(str(TOOLS / "cts-run"))["validation_variables"]()
        test = BUILD / "tests/test_harness_validation"
        self.run_command(test, VKEGL_TEST_VALIDATION="inherited", **variables)
