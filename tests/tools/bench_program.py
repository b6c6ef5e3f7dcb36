"""vkegl-bench on programs. Times are checked only against what a program sleeps."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from xml.etree import ElementTree

from commands import BIN, BUILD, LIBRARIES, SOURCE, CommandTest

BENCH = BIN / "vkegl-bench"
FRAMES = BUILD / "tests" / "frames"
OPENED = BUILD / "tests" / "frames_opened"
MEASURES = ("first_frame_ms", "median_frame_us", "wall_us", "cpu_us", "p99_frame_us", "hitches",
            "total_cpu_ms", "peak_memory_mb")


class BenchProgram(CommandTest):
    def measure(self, options, *command, status=0, bench=BENCH, **variables):
        """Returns the text, and the results by implementation. None of the program's processes is left."""
        (self.folder / "log").write_text("")
        text = self.run_command(bench, *f"--json run.json -i vkegl -r 1 --frames 5 {options}".split(), "--",
                                *command, status=status, **variables)
        self.assertEqual(self.survivors(), [])
        return text, json.loads((self.folder / "run.json").read_text())["workloads"][0]["results"]

    def logged(self, name):
        log = (self.folder / "log").read_text()
        return [int(number) for number in re.findall(rf"^{name} (\d+)", log, re.MULTILINE)]

    def survivors(self):
        return [process for process in self.logged("process") if Path(f"/proc/{process}").exists()]

    def script(self, text):
        """It has no #! line, which a shell would forgive too."""
        path = self.folder / "script"
        path.write_text(text)
        path.chmod(0o755)
        return path

    def assert_fails(self, status, detail, *command, options=""):
        text, results = self.measure(options, *command, status=1)
        self.assertEqual(results["vkegl"]["status"], status, text)
        self.assertRegex(text, f"\n\\S+ on vkegl: {status}: {detail}")

    def test_the_figures_reach_the_table_the_report_and_the_chart(self):
        (self.folder / "tmp").mkdir()
        text, results = self.measure("-r 2 --frames 12 --svg run.svg", FRAMES, "slow=7", "polite",
                                     TMPDIR=self.folder / "tmp")
        figures = {measure: results["vkegl"][measure]["median"] for measure in MEASURES}
        times = results["vkegl"]["frame_times_us"]
        self.assertEqual(len(times), 11)
        self.assertGreaterEqual(min(times[7 - 2], figures["p99_frame_us"], figures["wall_us"] * 11), 499000)
        self.assertLess(figures["median_frame_us"], figures["p99_frame_us"])
        self.assertGreaterEqual(figures["hitches"], 1)
        self.assertGreater(figures["total_cpu_ms"] * 1000, figures["cpu_us"] * 11)
        self.assertEqual(self.logged("swapped"), [12] * 3)
        self.assertEqual(self.logged("cached"), [0, 1, 1])
        self.assertNotIn("chatter", text)
        self.assertEqual(list((self.folder / "tmp").iterdir()), [])

        self.assertRegex(text, r"frames slow=7 polite\n +vkegl\nfirst frame, ms +\d")
        shown = self.run_command(BENCH, "--show", "run.json", "--json", "again.json")
        self.assertEqual(re.sub(r"[\d. ]+", " ", shown), re.sub(r"[\d. ]+", " ", text))
        self.assertEqual((self.folder / "again.json").read_text(), (self.folder / "run.json").read_text())
        paths = {path.get("class"): path.get("d")
                 for path in ElementTree.parse(self.folder / "run.svg").iterfind("{*}path")}
        self.assertEqual(paths["frames"].count("L"), 10)
        self.assertIn("M", paths["hitches"])

    def test_a_saved_report_has_its_hitches_compared_and_its_damage_named(self):
        def save(name, hitches, times):
            result = {measure: dict.fromkeys(("median", "low", "high"), 2) for measure in MEASURES}
            result.update(status="ok", frame_times_us=times, hitches=dict.fromkeys(result["cpu_us"], hitches))
            (self.folder / name).write_text(json.dumps({
                **json.loads(old.read_text()), "version": 2,
                "program": {"frames": len(times) + 1, "cold": False, "vsync": False},
                "workloads": [{"name": "a", "summary": "a", "group": "program",
                               "results": {"vkegl": result}}]}))
            return name

        old = SOURCE / "tests" / "tools" / "reports" / "version-1.json"
        # A spike too short to see, a hitch, a heavier scene, a wobble in it, and a missed refresh.
        times = [1000] * 30 + [16700] * 30
        times[5], times[12], times[45], times[50] = 8500, 9500, 25000, 33400
        self.run_command(BENCH, "--show", save("a.json", 2, times), "--svg", "a.svg")
        dots = re.search(r'class="hitches".* d="(.*)"', (self.folder / "a.svg").read_text())[1]
        self.assertEqual(re.findall(r"M(\d+)", dots), [str(70 + 13 * (index + 1)) for index in (12, 50)])
        self.assertRegex(self.run_command(BENCH, "--compare", "a.json", save("b.json", 0, [1])),
                         r"\nhitches +2 ~ 0% +0 ~ 0% +0.00x  better\n")
        self.assertIn("cannot be compared", self.run_command(BENCH, "--compare", old, "a.json", status=2))
        for times in [1, -1], [1, "2"], [1e300]:
            self.assertIn("is damaged: a on vkegl: a frame time",
                          self.run_command(BENCH, "--show", save("c.json", 0, times), status=2))

    def test_each_way_to_reach_egl_has_its_swaps_counted_once(self):
        plug_in = f"import ctypes as c; c.CDLL('{BUILD}/tests/libframes_plug_in.so').main(2, " \
                  "(c.c_char_p * 3)(b'frames', b'polite'))"
        for options, *command in [
            ("", OPENED, "polite", "thread"),
            ("", OPENED, "polite", "get-proc", "ext"),
            ("-i native", OPENED, "polite", "get-proc"),
            ("", self.script(f"cd /; cd {self.folder}; {FRAMES} polite khr fork daemon")),
            ("", sys.executable, "-c", plug_in),
        ]:
            with self.subTest(command):
                self.measure(options, *command)
                self.assertEqual(self.logged("swapped"), [5, 5])

    def test_cold_caches_the_programs_output_and_its_swap_interval(self):
        spy = BUILD / "tests" / "libinterval_spy.so"
        text, results = self.measure("-i native --cold -v", FRAMES, "fork", "large", LD_PRELOAD=spy)
        self.assertEqual(self.logged("cached"), [0, 0])
        self.assertEqual(re.findall(r"^interval (\d)|^chatter", text, re.MULTILINE), ["", "0", "0"] * 2)
        self.assertGreater(results["native"]["peak_memory_mb"]["median"], 200)
        text, _ = self.measure("-i native --vsync -v", FRAMES, LD_PRELOAD=spy)
        self.assertEqual(re.findall(r"^interval (\d)", text, re.MULTILINE), ["1", "1"])

    def test_a_failure_is_shown_as_what_it_is(self):
        self.assert_fails("crash", "Segmentation fault after 2 of 5 frames", FRAMES, "crash=3", "fork")
        self.assert_fails("crash", "Killed after 0 of 5", self.script("sh -c 'kill -9 $$'; exit $?"))
        self.assert_fails("exited early", "it ended with status 0 after 3 of 5 frames; try --frames 3",
                          FRAMES, "exit=4")
        self.assert_fails("exited early", "it ended with status 7 .* last wrote: no level\n",
                          self.script("echo no level >&2; echo bye; exit 7"))
        self.assert_fails("never swaps", "it made a context current but did not swap", FRAMES, "exit=1")
        self.assert_fails("never swaps", "in 2 s it made no EGL context", "sleep", "600",
                          options="--timeout 2")
        self.assert_fails("hang", "no swap in 2 s after 1 of 5", FRAMES, "hang=2", options="--timeout 2")

    def test_another_implementation_is_found_out(self):
        self.assert_fails("wrong driver", "it drew with .*libEGL.so", "env", "-u", "LD_LIBRARY_PATH", FRAMES)
        # Another build has the same renderer string.
        shutil.copy(LIBRARIES / "libEGL.so.1", self.folder)
        self.assert_fails("wrong driver", f"it drew with vkegl .* {self.folder}/libEGL.so.1",
                          self.script(f"LD_LIBRARY_PATH=$PWD:$LD_LIBRARY_PATH {OPENED}"))

    def test_pictures_are_compared_and_saved_and_the_state_is_kept(self):
        text, results = self.measure("-i vkegl,native,zink --picture 3 --pictures shots", FRAMES, "wrong",
                                     status=1)
        self.assertEqual([(it["status"], it["differing_pixels_percent"]) for it in results.values()],
                         [("wrong picture", 50), ("ok", 0), ("ok", 0)])
        self.assertIn("wrong picture: 50.00% of the pixels of frame 3 differ from native's", text)
        for name, blue in ("vkegl", 0), ("native", 255):
            picture = subprocess.check_output(["pngtopnm", self.folder / "shots" / f"{name}.png"])
            self.assertEqual(picture, b"P6\n61 40\n255\n" + bytes([255, 3, 0] * 1220 + [0, 3, blue] * 1220))

    def test_a_picture_that_changes_by_itself_is_nobodys_fault(self):
        # ANGLE's libraries come with no version in their names, as these.
        (self.folder / "other").mkdir()
        for name in "libEGL.so", "libGLESv2.so", "libvkegl-core.so":
            (self.folder / "other" / name).symlink_to(LIBRARIES / name)
        text, results = self.measure("--add other=other -i vkegl,other --picture 5", FRAMES, "varies",
                                     LD_LIBRARY_PATH=LIBRARIES.parent)
        self.assertGreater(results["other"]["differing_pixels_percent"], 1)
        self.assertEqual(results["other"]["status"], "ok")
        self.assertIn("differs between two runs on vkegl too", text)

    def test_an_interrupted_or_killed_tool_takes_the_program_along(self):
        for number, status, manner in (signal.SIGINT, 130, "stubborn"), (signal.SIGKILL, -9, "thread"):
            (self.folder / "log").write_text("")
            bench = subprocess.Popen([BENCH, "-i", "vkegl", "--", FRAMES, "fork", "daemon", "hang=2", manner],
                                     cwd=self.folder, env={**os.environ, "TMPDIR": self.folder},
                                     stderr=subprocess.PIPE, start_new_session=True)
            self.addCleanup(bench.kill)
            while bench.poll() is None and not self.logged("hangs"):
                time.sleep(0.01)
            os.killpg(bench.pid, number)
            # The error stream closes once the process that keeps the program has ended too.
            bench.communicate()
            self.assertEqual((bench.returncode, self.survivors()), (status, []))

    def test_an_installation_finds_its_probe(self):
        self.run_command("cmake", "--install", BUILD, "--prefix", "my prefix")
        _, results = self.measure("", FRAMES, bench=self.folder / "my prefix" / "bin" / "vkegl-bench")
        self.assertEqual(results["vkegl"]["status"], "ok")

    def test_a_trace_goes_to_eglretrace(self):
        self.script('echo "$@"').rename(self.folder / "eglretrace")
        (self.folder / "a.trace").touch()
        text, _ = self.measure("", "a.trace", status=1, PATH=f"{self.folder}:{os.environ['PATH']}")
        self.assertIn("it last wrote: --benchmark a.trace\n", text)

    def test_each_mistake_has_its_message(self):
        for arguments, message in [
            ("true", "a program goes after --"),
            ("stray -- true", '"stray" is not an option'),
            ("--frames 9", "--frames needs a program"),
            ("--frames 1 -- true", "--frames takes a whole number from 2"),
            ("-w fill -- true", "--workloads does not go with a program"),
            ("-i vulkan -- true", "vulkan cannot run a program"),
            ("--picture 301 -- true", "after the last of the 300 frames"),
            ("--null --picture 1 -- true", "draws no pictures"),
            ("--pictures no/such -- true", "cannot write pictures to no/such"),
            ("-m hitches", 'only a program has the measure "hitches"'),
            ("-- missing.trace", "cannot read missing.trace"),
            ("-i vkegl -- ./missing", "cannot run ./missing: no such program"),
        ]:
            with self.subTest(arguments):
                self.assertRegex(self.run_command(BENCH, *arguments.split(), status=2),
                                 f"^vkegl-bench: .*{message}")
