"""vkegl-bench. Nothing here depends on how long anything takes."""

import copy
import json
import os
import re
import signal
import subprocess
import time
from xml.etree import ElementTree

from commands import BIN, LIBRARIES, SOURCE, CommandTest

BENCH = BIN / "vkegl-bench"
BRIEFLY = ("--rounds", "1", "--time", "0")
MEASURES = ("wall_us", "cpu_us", "p99_frame_us", "peak_memory_mb")


def timed(median):
    figure = {"median": median, "low": median * 0.9, "high": median * 1.1}
    return {"status": "ok", **{measure: dict(figure) for measure in MEASURES}}


def workload(name, group, *results, **more):
    return {"name": name, "summary": "a <b> & c", "group": group, **more,
            "results": dict(zip(("vkegl", "angle", "zink"), results))}


REPORT = {
    "format": "vkegl-bench", "version": 1, "vkegl_version": "0", "date": "today", "machine": "any",
    "null_driver": False, "rounds": 5, "round_seconds": 0.1,
    "implementations": [{"name": name, "renderer": name.upper()} for name in ("vkegl", "angle", "zink")],
    "workloads": [
        workload("one", "draws", timed(1), timed(2), timed(4)),
        workload("two", "draws", timed(10), timed(80), timed(5)),
        workload("one-x10", "scale", timed(3), timed(2), {"status": "crash", "detail": "Aborted"},
                 baseline="one"),
    ],
}


class Bench(CommandTest):
    def measure(self, *arguments, status=0, **variables):
        """Returns the text, and the results by workload and implementation."""
        text = self.run_command(BENCH, "--json", "run.json", *arguments, status=status, **variables)
        report = json.loads((self.folder / "run.json").read_text())
        return text, {row["name"]: row["results"] for row in report["workloads"]}

    def save(self, name, report):
        (self.folder / name).write_text(report if isinstance(report, str) else json.dumps(report))
        return name

    def chart_texts(self, name):
        return [text.text for text in ElementTree.parse(self.folder / name).iterfind("{*}text")]

    def test_every_workload_draws_its_picture_on_vkegl_and_its_twin(self):
        listed = [line.split()[0] for line in self.run_command(BENCH, "--list").splitlines()[1:]]
        # The scaled ones have the same code as their baselines, and take long.
        names = [name for name in listed if not name.endswith("-x10")]
        _, results = self.measure(*BRIEFLY, "-i", "vkegl,vulkan", "-w", ",".join(names), DISPLAY=None)
        self.assertEqual(list(results), names)
        for name, by_implementation in results.items():
            self.assertEqual("vulkan" in by_implementation, name.startswith("draw-") or name == "append")
            for result in by_implementation.values():
                self.assertEqual(result["status"], "ok", name)
        manual = (SOURCE / "docs" / "bench.md").read_text()
        self.assertEqual([name for name in listed if f"`{name}`" not in manual], [])

    def test_it_finds_the_peers_and_leaves_nothing_behind(self):
        (self.folder / "tmp").mkdir()
        text, results = self.measure("-r", "3", "-t", "0", "-w", "draw-plain", TMPDIR=self.folder / "tmp")
        self.assertEqual(list(results["draw-plain"]), ["vkegl", "zink", "native", "vulkan"])
        self.assertRegex(text, r"vkegl +vkegl \(.*\n +zink +zink")
        for figure in (result[measure] for result in results["draw-plain"].values() for measure in MEASURES):
            self.assertTrue(0 < figure["low"] <= figure["median"] <= figure["high"])
        self.assertEqual({path.name for path in self.folder.rglob("*")}, {"tmp", "run.json"})
        self.assertIn("draw-plain", self.run_command(BENCH, "--show", "run.json"))

    def test_the_null_driver_runs_every_workload(self):
        text, results = self.measure(*BRIEFLY, "--null", "-i", "vkegl,vulkan")
        self.assertIn("pixels are not checked", text)
        self.assertIn("Mock", text)
        self.assertEqual({result["status"] for row in results.values() for result in row.values()}, {"ok"})

    def faulty_implementation(self):
        for name in "libEGL.so.1", "libvkegl-core.so":
            (self.folder / name).symlink_to(LIBRARIES / name)
        self.run_command("cc", "-shared", "-fPIC", "-o", "libGLESv2.so.2", "-xc",
                         SOURCE / "tests" / "tools" / "bench_faults.c.in", "-xnone", "-Wl,--no-as-needed",
                         LIBRARIES / "libGLESv2.so.2", f"-Wl,-rpath,{LIBRARIES}")
        return "--add", f"faulty={self.folder}", "-i", "faulty"

    def test_a_fault_is_shown_in_place_of_a_time_and_the_run_goes_on(self):
        faulty = self.faulty_implementation()
        expected = {"draw-uniform": "wrong picture", "mipmaps": "crash", "image": "unsupported",
                    "fill": "ok", "upload": "error"}
        names = ",".join(expected)
        text, results = self.measure(*BRIEFLY, *faulty, "-w", names, "--svg", "run.svg", status=1)
        self.assertEqual({name: row["faulty"]["status"] for name, row in results.items()}, expected)
        self.assertEqual(set(results["mipmaps"]["faulty"]), {"status", "detail"})
        self.assertIn("draw-uniform on faulty: wrong picture: pixel (156, 60) is", text)
        self.assertIn("mipmaps on faulty: crash: Aborted", text)
        self.assertIn("image on faulty: unsupported: it lacks GL_OES_EGL_image", text)
        self.assertIn("faulty: <faulty> & ?[31m?", self.chart_texts("run.svg"))

        _, results = self.measure(*BRIEFLY, *faulty, "-w", "append", "--timeout", "3", "--null", status=1)
        self.assertEqual(results["append"]["faulty"]["status"], "hang")

    def test_an_implementation_that_is_something_else_is_left_out(self):
        text, results = self.measure(*BRIEFLY, "--angle", LIBRARIES, "-i", "vkegl,angle", "-w", "fill",
                                     status=1)
        self.assertRegex(text, r"angle does not start .* give vkegl \(.* instead")
        self.assertEqual(list(results["fill"]), ["vkegl"])

    def test_an_interrupt_removes_the_caches(self):
        bench = subprocess.Popen([BENCH, "-i", "vkegl", "-w", "fill", "-t", "600"], stderr=subprocess.DEVNULL,
                                 env={**os.environ, "TMPDIR": self.folder})
        self.addCleanup(bench.kill)
        while bench.poll() is None and not list(self.folder.glob("*/vkegl")):
            time.sleep(0.01)
        bench.send_signal(signal.SIGINT)
        self.assertEqual(bench.wait(), 128 + signal.SIGINT)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_profile_runs_a_fixed_count(self):
        self.assertRegex(self.run_command(BENCH, "--null", "--profile", "3", "-w", "draw-uniform"),
                         r"draw-uniform on vkegl .*: 3000 operations")

    def test_on_a_shim_the_native_driver_is_among_the_best(self):
        report = copy.deepcopy(REPORT)
        report["implementations"].append({"name": "native", "renderer": "NATIVE"})
        for row in report["workloads"]:
            row["results"]["native"] = timed(4)
        line = "Against the best of angle, zink and native: median 1.50x, mean 1.12x, worst 2.50x (two)"
        self.assertNotIn("the best of", self.run_command(BENCH, "--show", self.save("a.json", report)))
        self.assertIn(line, self.run_command(BENCH, "--show", self.save("a.json", {**report, "shim": True})))

    def test_the_table_has_the_spreads_ratios_and_means(self):
        text = self.run_command(BENCH, "--show", self.save("a.json", REPORT), "-m", "wall", "--svg", "a.svg")
        text = re.sub(" +", " ", text)
        for line in ("one 1.00 ~10% 2.00 ~10% 0.50x 4.00 ~10% 0.25x",
                     "one-x10 3.00 ~10% 2.00 ~10% 1.50x crash",
                     "median of all 0.31x 1.12x\nmean of all 0.25x 0.71x\nworst of all one 0.50x two 2.00x",
                     "Against the better of angle and zink: median 1.25x, mean 1.00x, worst 2.00x (two)",
                     "one-x10 / one: vkegl 3.00x angle 1.00x"):
            self.assertIn(f"\n{line}", text)
        self.assertNotIn("CPU time", text)
        self.assertLessEqual({"a <b> & c", "angle 80.0", "zink crash"}, set(self.chart_texts("a.svg")))

    def test_one_workload_can_carry_the_mean_but_not_the_median(self):
        rows = [workload(name, "scenes", timed(cost), timed(1000))
                for name, cost in (("a", 1000), ("b", 1), ("c", 8000), ("d", 1000), ("e", 1250))]
        self.save("a.json", {**REPORT, "workloads": rows})
        self.run_command(BENCH, "--show", "a.json", "--json", "b.json", "--svg", "a.svg")
        self.assertIn({"measure": "cpu_us", "of": "all", "against": "angle", "count": 5, "median": 1,
                       "mean": 0.39811, "worst": 8, "worst_workload": "c"},
                      json.loads((self.folder / "b.json").read_text())["ratios"])
        self.assertIn("Against angle: median 1.00x, mean 0.40x, worst 8.00x (c)", self.chart_texts("a.svg"))

    def test_a_comparison_marks_only_changes_beyond_the_spread(self):
        after = copy.deepcopy(REPORT)
        for row, median in zip(after["workloads"], (0.5, 10.5, 6)):
            row["results"]["vkegl"] = timed(median)
        after["workloads"].reverse()
        text = self.run_command(BENCH, "--compare", self.save("a.json", REPORT), self.save("b.json", after))
        for line in "one .* 0.50x  better", "two .* 1.05x", "one-x10 .* 2.00x  worse":
            self.assertRegex(text, f"\n{line}\n")
        self.assertRegex(text, "\nmedian +1.05x\nmean +1.02x\nworst +one-x10 +2.00x\n")
        self.save("b.json", {**REPORT, "null_driver": True})
        self.assertIn("null driver", self.run_command(BENCH, "--compare", "a.json", "b.json", status=2))

    def test_a_report_of_the_first_release_opens_whole(self):
        """That release's tool wrote the report, and printed the text beside it."""
        old = SOURCE / "tests" / "tools" / "reports" / "version-1.json"
        text = self.run_command(BENCH, "--show", old, "--json", "again.json", "--svg", "old.svg")
        lines = iter(re.sub(r"median [\d.]+x, ", "", text).splitlines())
        printed = old.with_suffix(".txt").read_text().splitlines()
        self.assertEqual([line for line in printed if line not in lines], [])
        again = json.loads((self.folder / "again.json").read_text())
        for field, value in json.loads(old.read_text()).items():
            self.assertEqual(again[field], value)
        self.assertLessEqual({"pbuffer", "vkegl 0.863", "native wrong picture"},
                             set(self.chart_texts("old.svg")))
        self.measure(*BRIEFLY, "-i", "vkegl", "-w", "draw-plain")
        for reports in (old, "run.json"), ("run.json", old), (old, old):
            self.assertRegex(self.run_command(BENCH, "--compare", *reports), r"\ndraw-plain .*0\.863 .*\dx")

    def test_a_damaged_report_gets_one_clear_line(self):
        text = json.dumps(REPORT)
        for report, message in [
            ("", "is damaged: line 1"),
            (text[:-20], "is damaged: line 1"),
            ("[" * 100000, "is damaged"),
            ("[]", "is not a vkegl-bench report"),
            ({**REPORT, "version": 3}, "is a report of version 3"),
            ({**REPORT, "rounds": "five"}, "is damaged: its heading"),
            ({**REPORT, "workloads": []}, "is damaged: .*no workloads"),
            ({**REPORT, "workloads": REPORT["workloads"] * 2}, "is damaged: workload 4: .*used twice"),
            ({**REPORT, "implementations": REPORT["implementations"] * 3}, "is damaged: .*too many"),
            (text.replace('"median": 80', '"median": -80'), "is damaged: two on angle: a figure"),
            (text.replace("cpu_us", "cpu"), "is damaged: one on vkegl: .*cpu_us"),
            (text.replace('"name": "zink"', '"name": "mesa"'), "is damaged: one: .* not listed"),
            (text.replace("crash", "melted"), "is damaged: one-x10 on zink: the status is unknown"),
        ]:
            with self.subTest(message):
                output = self.run_command(BENCH, "--show", self.save("bad.json", report), status=2)
                self.assertRegex(output, rf"\Avkegl-bench: bad.json {message}.*\n\Z")

    def test_each_mistake_has_its_message_and_status(self):
        for arguments, status, message in [
            ("extra", 2, "is not an option"),
            ("-w nothing", 2, 'no workload or group "nothing"'),
            ("-i angle", 2, "needs --angle"),
            ("-i native --null", 2, "does not run on the null"),
            ("-i vulkan -w fill", 2, "twin only of the draw"),
            ("-r 0", 2, "--rounds takes a whole number"),
            ("-t nan", 2, "--time takes a number"),
            ("-m speed", 2, "--measures takes"),
            ("--add ../x=.", 2, "--add takes NAME=FOLDER"),
            ("--add zink=.", 2, "already an implementation"),
            ("--angle missing", 2, "cannot find angle's folder"),
            ("--json missing/run.json", 2, "cannot write missing/run.json"),
            ("--show missing.json", 2, "cannot read missing.json"),
            ("--show .", 2, "cannot read .: Is a directory"),
            ("--compare a.json", 2, "takes two reports"),
            ("--profile 1", 2, "one workload"),
            ("--null=missing.so", 3, "cannot use missing.so"),
            ("--add empty=. -i empty", 3, "empty does not start.*libEGL.so"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(self.run_command(BENCH, *arguments.split(), status=status),
                                 f"^vkegl-bench: .*{message}")

    def test_the_manual_page_has_every_option(self):
        page = (SOURCE / "packaging" / "man" / "vkegl-bench.1").read_text().replace("\\-", "-")
        options = set(re.findall(r"--[a-z]+", self.run_command(BENCH, "--help")))
        self.assertEqual(options, set(re.findall(r"--[a-z]+", page)))
