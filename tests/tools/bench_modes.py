"""vkegl-bench --counts and --shim. A library that only logs stands in for the drm-shim."""

import json
import os
import shutil
from pathlib import Path

from commands import BIN, BUILD, LIBRARIES, CommandTest

BENCH = BIN / "vkegl-bench"
BRIEFLY = ("--rounds", "1", "--time", "0")
NULL_DRIVER = {"VK_ICD_FILENAMES": BUILD / "tests" / "null_driver.json", "VK_DRIVER_FILES": None}
COUNTS = ("passes", "loaded_kb", "stored_kb", "copies", "copied_kb", "dispatches", "barriers", "submits")
SURFACE_KB = 256

# It notes how it came into a worker.
SHIM = r"""
#include <stdio.h>
#include <stdlib.h>
__attribute__((constructor)) static void start(void)
{
    FILE *log = fopen("preloaded", "a");
    fputs(getenv("LD_PRELOAD") ? "by the variable\n" : "by the linker\n", log);
    fclose(log);
}
"""


def counts_of(result):
    return {name: result[name]["median"] for name in COUNTS}


class BenchModes(CommandTest):
    def measure(self, *arguments, status=0, **variables):
        """Returns the text, and the results by workload and implementation."""
        text = self.run_command(BENCH, "--json", "run.json", *arguments, status=status, **variables)
        self.report = json.loads((self.folder / "run.json").read_text())
        return text, {row["name"]: row["results"] for row in self.report["workloads"]}

    def test_each_spelling_of_a_pass_has_the_same_counts(self):
        library = str(LIBRARIES / "libvkegl-bench-counts.so")
        layer = {"name": "VK_LAYER_VKEGL_counts", "description": "counts", "type": "GLOBAL",
                 "library_path": library, "api_version": "1.3.0", "implementation_version": "1"}
        (self.folder / "layer.json").write_text(json.dumps({"file_format_version": "1.2.0", "layer": layer}))
        text = self.run_command(BUILD / "tests" / "counted", VK_LAYER_PATH=self.folder, **NULL_DRIVER,
                                VK_INSTANCE_LAYERS=layer["name"], VKEGL_BENCH_COUNTS=library)
        pixels = 10 * 5 * 2
        one_pass = [1, pixels * 4 * (8 + 1), pixels * (4 * 3 + 8), 0, 0, 0, 1, 1]
        lines = map(str.split, text.splitlines())
        self.assertEqual({name: [int(count) for count in counts] for name, *counts in lines}, {
            "first_version": one_pass, "second_version": one_pass, "dynamic": one_pass,
            "resumed_in_a_secondary": one_pass,
            "unsubmitted": [0] * 8,
            "submitted_twice": [0, 0, 0, 0, 0, 2, 0, 2],
            "transfers": [0, 0, 32 * 32 * 2 * 8, 4, 3 + 16 + 8 * 8 * 8 + 4 * 4 * 8, 0, 0, 1],
        })

    def test_the_counts_of_frames_reach_the_table_and_the_report(self):
        text, results = self.measure(*BRIEFLY, "--counts", "--null", "-i", "vkegl",
                                     "-w", "game,multisample,compute")
        self.assertTrue(self.report["counts"])
        game, multisample, compute = (counts_of(row["vkegl"]) for row in results.values())
        # The shadow map has 64 x 64 texels of 2 bytes, and a frame ends by reading a pixel.
        self.assertEqual([game[name] for name in COUNTS[:4]], [3, 0, 8 + 2 * SURFACE_KB, 1])
        self.assertEqual([multisample[name] for name in COUNTS[:4]], [1, 0, SURFACE_KB, 1])
        self.assertEqual((game["barriers"], multisample["barriers"], game["submits"]), (5, 3, 1))
        self.assertEqual(compute["dispatches"], 16)
        self.assertRegex(text, r"\nRender passes in a frame\n +vkegl\ngame +3 ~")
        self.assertNotIn("Wall time", text)
        self.assertEqual(self.run_command(BENCH, "--show", "run.json", "--svg", "run.svg"), text)
        self.assertIn("Wall time", self.run_command(BENCH, "--show", "run.json", "-m", "wall"))

        for row in self.report["workloads"]:
            row["results"]["zink"] = {**row["results"]["vkegl"], "passes": {"median": 2, "low": 2, "high": 2}}
        self.report["implementations"].append({"name": "zink", "renderer": "zink"})
        (self.folder / "more.json").write_text(json.dumps(self.report))
        self.assertIn("\nvkegl asks for more than another GL in: game compute\n",
                      self.run_command(BENCH, "--show", "more.json", "-m", "passes"))
        (self.folder / "timed.json").write_text(json.dumps({**self.report, "counts": False}))
        self.assertIn("only one of the reports has counts",
                      self.run_command(BENCH, "--compare", "run.json", "timed.json", status=2))

    def test_zink_is_counted_and_the_native_driver_is_left_out(self):
        _, results = self.measure(*BRIEFLY, "--counts", "-w", "fill")
        self.assertEqual(list(results["fill"]), ["vkegl", "zink"])
        for result in results["fill"].values():
            self.assertEqual([counts_of(result)[name] for name in COUNTS[:3]], [1, 0, SURFACE_KB])

    def test_a_program_s_frames_are_counted(self):
        text, results = self.measure("--counts", "-i", "vkegl", "-r", "1", "--frames", "4", "--",
                                     BUILD / "tests" / "frames")
        counts = counts_of(results["frames"]["vkegl"])
        # Its clears are scissored, so each frame loads the window.
        self.assertEqual(counts["passes"], 1)
        self.assertAlmostEqual(counts["loaded_kb"], 61 * 40 * 4 / 1024, places=3)
        self.assertRegex(text, r"\npasses +1 ~")

    def test_what_misses_the_layer_is_not_shown_as_free(self):
        text, _ = self.measure("--counts", "-i", "vkegl", "-r", "1", "--frames", "2", "--",
                               "env", "-u", "VK_INSTANCE_LAYERS", BUILD / "tests" / "frames")
        self.assertIn("unsupported: it submitted nothing through the counting layer", text)

    def make_shim(self):
        (self.folder / "shim.c").write_text(SHIM)
        self.run_command("cc", "-shared", "-fPIC", "-o", "shim.so", "shim.c")
        # A sanitizer's library wants to be the first.
        options = os.environ.get("ASAN_OPTIONS", "") + ":verify_asan_link_order=0"
        return {"ASAN_OPTIONS": options, "LD_PRELOAD": None}

    def ways_preloaded(self):
        log = self.folder / "preloaded"
        ways = set(log.read_text().splitlines())
        log.unlink()
        return ways

    def test_workers_get_the_shim_and_the_linker_beside_it(self):
        variables = {**self.make_shim(), **NULL_DRIVER}
        arguments = (*BRIEFLY, "--shim", "shim.so", "-i", "vkegl", "-w", "fill")
        text, results = self.measure(*arguments, **variables)
        self.assertEqual(results["fill"]["vkegl"]["status"], "ok")
        self.assertIn("on drm-shim, which draws nothing: pixels are not checked", text)
        self.assertTrue(self.report["shim"])
        self.assertEqual(self.ways_preloaded(), {"by the variable"})

        linker = Path(self.run_command("readelf", "-l", BENCH).split("interpreter: ")[1].split("]")[0])
        shutil.copy(linker, self.folder / "ld-linux.so.2")
        self.measure(*arguments, **variables)
        self.assertEqual(self.ways_preloaded(), {"by the linker"})

    def test_a_software_driver_does_not_pass_for_the_shim_s(self):
        variables = self.make_shim()
        text = self.run_command(BENCH, "--shim", "shim.so", "-i", "vkegl,native", status=3, **variables)
        for name in "vkegl", "native":
            self.assertRegex(text, f"{name} does not start .* give .*llvmpipe.* instead")

    def test_each_mistake_has_its_message_and_status(self):
        for arguments, status, message in [
            ("--counts -i native", 2, "no Vulkan calls to count"),
            ("-m passes", 2, "only a run with --counts"),
            ("--counts --profile 1 -w fill", 2, "neither --shim nor --counts"),
            ("--shim x --null", 2, "exclude each other"),
            ("--shim x -- true", 2, "--shim does not go with a program"),
            ("--shim missing.so", 3, "cannot use missing.so"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(self.run_command(BENCH, *arguments.split(), status=status),
                                 f"^vkegl-bench: .*{message}")

    def test_the_conversions_count_as_one_workload(self):
        def timed(median):
            figure = {"median": median, "low": median, "high": median}
            measures = ("wall_us", "cpu_us", "p99_frame_us", "peak_memory_mb")
            return {"status": "ok", **dict.fromkeys(measures, figure)}

        ratios = [("draws", 1), ("scenes", 2), ("convert", 0.1), ("convert", 0.2), ("convert", 0.5),
                  ("convert", 0.6), ("convert", 8)]
        (self.folder / "a.json").write_text(json.dumps({
            "format": "vkegl-bench", "version": 1, "vkegl_version": "0", "date": "", "machine": "",
            "null_driver": False, "rounds": 1, "round_seconds": 0,
            "implementations": [{"name": name, "renderer": name} for name in ("vkegl", "angle", "zink")],
            "workloads": [{"name": f"w{i}", "summary": "", "group": group,
                           "results": {"vkegl": timed(ratio), "angle": timed(1), "zink": timed(1)}}
                          for i, (group, ratio) in enumerate(ratios)]}))
        self.assertIn("median 1.00x, mean 1.00x, worst 8.00x (w6)",
                      self.run_command(BENCH, "--show", "a.json"))
