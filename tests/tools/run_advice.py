"""vkegl-run gets a program onto vkegl, or says why not, and is otherwise not in its way."""

import fcntl
import os
import re
import signal
import subprocess
import sys

from commands import BIN, BUILD, LIBRARIES, PROBE, SOURCE, CommandTest

RUN = BIN / "vkegl-run", "--no-check"
# tests/tools/programs/steps.c
STEPS, LINKS_LIBGL, OPENS_LIBGL = (BUILD / f"tests/steps{way}" for way in ("", "_linked", "_opened"))
NO_CONTEXT = "ended without having made a vkegl context"


class Toolkits(CommandTest):
    def environment(self, *options, **variables):
        output = self.run_command("env", "-i", *(f"{name}={value}" for name, value in variables.items()),
                                  *RUN, "--log", "0", *options, "/usr/bin/env")
        return dict(line.split("=", 1) for line in output.splitlines())

    def test_the_variables_are_the_ones_in_the_manual(self):
        added = self.environment().items() - self.environment("--no-toolkits").items()
        self.assertIn(("SDL_VIDEO_X11_FORCE_EGL", "1"), added)
        for page in "packaging/man/vkegl-run.1", "docs/compatibility.md":
            text = (SOURCE / page).read_text().replace("\\-", "-")
            self.assertEqual([name for name, value in added if f"{name}={value}" not in text], [], page)

    def test_the_flag_sets_none(self):
        self.assertEqual(set(self.environment("--no-toolkits")), {"LD_LIBRARY_PATH", "VKEGL_LOG"})

    def test_the_users_values_are_kept(self):
        found = self.environment(SDL_RENDER_DRIVER="software", GDK_DEBUG="")
        self.assertEqual([found[name] for name in ("SDL_RENDER_DRIVER", "GDK_DEBUG", "GDK_GL")],
                         ["software", "", "gles"])


class Advice(CommandTest):
    def assert_says(self, command, *patterns, **keywords):
        """Each pattern is a whole message's, and there is no other."""
        output = self.run_command(*RUN, *command, **keywords)
        messages = re.findall(r"^vkegl-run: .*\n(?:  .*\n)*", output, re.MULTILINE)
        self.assertEqual(len(messages), len(patterns), output)
        for message, pattern in zip(messages, patterns):
            self.assertRegex(message, f"(?s){pattern}")
        return output

    def test_a_call_before_any_context(self):
        self.assert_says([STEPS, "call", "call"], "glGetString was called with no vkegl context.*GLX.*GLFW",
                         rf"steps {NO_CONTEXT}\.\n\Z")

    def test_a_call_after_the_context_was_released(self):
        self.assert_says([STEPS, "context", "call", "release", "call", "call", "destroy"],
                         "glGetString was called on a thread with no current context.*eglMakeCurrent")

    def test_a_request_for_desktop_gl(self):
        self.assert_says([STEPS, "bind-desktop", "choose-desktop"],
                         "eglBindAPI.*desktop OpenGL.*switch.*Zink", NO_CONTEXT)
        for options in [], ["--glvnd"]:
            self.assert_says([*options, STEPS, "choose-desktop", "context", "destroy"], "EGL_OPENGL_BIT")
        self.assert_says([STEPS, "choose-any", "context", "destroy"])

    def test_gl_from_the_systems_library(self):
        for program, steps in (LINKS_LIBGL, ["look-up"]), (OPENS_LIBGL, []):
            with self.subTest(program.name):
                command = program, "context", *steps, "call", "destroy"
                self.assertIn("nothing\n", self.assert_says(command, "libGL.so.1 .*--glvnd"))
                self.assertEqual(self.assert_says(["--glvnd", *command]), "vkegl\n")

    def test_the_systems_library_may_be_loaded_beside_another_way_to_gl(self):
        self.assert_says([OPENS_LIBGL, "call", "context", "look-up", "destroy"])

    def test_an_end_without_a_context(self):
        advice = f"sh {NO_CONTEXT}.*switch.*--glvnd.*Zink"
        self.assert_says(["sh", "-c", "exit 7"], advice, status=7)
        self.assert_says(["sh", "-c", "kill -KILL $$"], advice, status=-signal.SIGKILL)
        self.assert_says(["no-such-program"], "no such program", status=127)

    def test_processes_do_not_repeat_each_other(self):
        self.assert_says(["sh", "-c", '"$0" call; "$0" call | cat; "$0" call 2>&1 | cat', STEPS],
                         "glGetString", NO_CONTEXT)

    def test_advice_that_nobody_saw_is_given_again(self):
        unseen = '"$0" bind-desktop 2>/dev/null'
        self.assert_says(["sh", "-c", unseen, STEPS], f"{NO_CONTEXT}.*Zink")
        self.assert_says(["sh", "-c", f'{unseen}; "$0" bind-desktop', STEPS], "eglBindAPI", NO_CONTEXT)

    def test_wrappers_and_children_raise_no_alarm(self):
        closes_descriptors = "import subprocess, sys; subprocess.run(sys.argv[1])"
        for command in [
            ["sh", "-c", '/bin/true; "$0"; "$1"; /bin/true', PROBE, STEPS],
            ["sh", "-c", 'cd /; exec "$0"', PROBE],
            [sys.executable, "-c", closes_descriptors, PROBE],
            [*RUN, PROBE],
        ]:
            with self.subTest(command):
                self.assertIn("vkegl (", self.assert_says(command, TMPDIR="."))

    def test_the_verdict_waits_for_a_program_that_its_wrapper_left_behind(self):
        script = 'exec 3<&0; (read -r _ <&3; "$0" $1) &'
        for steps, alarms in ("context destroy", 0), ("", 1):
            with (self.folder / "log").open("w") as errors:
                # The lock lasts until the last copy of the descriptor is closed, which is the watcher's.
                fcntl.flock(errors, fcntl.LOCK_EX)
                with subprocess.Popen([*RUN, "sh", "-c", script, STEPS, steps], stdin=subprocess.PIPE,
                                      stderr=errors) as wrapper:
                    wrapper.wait()
            with (self.folder / "log").open() as log:
                fcntl.flock(log, fcntl.LOCK_EX)
                self.assertEqual(log.read().count(NO_CONTEXT), alarms)

    def test_a_daemon_does_not_keep_a_reader_waiting(self):
        os.mkfifo(self.folder / "fifo")
        self.addCleanup((self.folder / "fifo").write_text, "the daemon may end")
        self.assert_says(["sh", "-c", "cat fifo >/dev/null 2>&1 &"])

    def test_no_file_is_left(self):
        output = self.assert_says(["printenv", "VKEGL_RUN_RECORD"], NO_CONTEXT, TMPDIR=self.folder)
        self.assertIn(f"{self.folder}/vkegl-run.", output)
        self.assertEqual(list(self.folder.glob("vkegl-run.*")), [])
        self.assert_says(["true"], NO_CONTEXT, TMPDIR=self.folder / "missing")

    def test_log_0_is_silent(self):
        self.assertEqual(self.assert_says(["--log", "0", STEPS, "bind-desktop", "call"]), "nothing\n")
        self.assertEqual(self.assert_says([STEPS, "bind-desktop", "call"], VKEGL_LOG="0"), "nothing\n")

    def test_the_libraries_speak_only_when_asked(self):
        command = STEPS, "bind-desktop", "call", "call"
        other = self.folder / "other"
        other.write_bytes(bytes(32))
        for record in None, other, self.folder / "gone":
            output = self.run_command(*command, LD_LIBRARY_PATH=LIBRARIES, VKEGL_LOG=None,
                                      VKEGL_RUN_RECORD=record)
            self.assertEqual(output, "nothing\n" * 2)
        self.assertEqual(other.read_bytes(), bytes(32))
        output = self.run_command(*command, LD_LIBRARY_PATH=LIBRARIES, VKEGL_LOG="warn")
        self.assertEqual(output.count("vkegl: warn: glGetString was called with no vkegl context"), 1)


class Process(CommandTest):
    def test_the_program_is_the_process_that_was_started(self):
        for number in signal.SIGTERM, signal.SIGINT:
            with subprocess.Popen([*RUN, "sh", "-c", "echo $$; exec cat"], text=True, start_new_session=True,
                                  stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                                  preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)) as process:
                self.assertEqual(int(process.stdout.readline()), process.pid)
                # To the whole group, as a terminal sends it.
                os.killpg(process.pid, number)
                self.assertEqual(process.wait(), -number)
                self.assertIn(NO_CONTEXT, process.stderr.read())

    def test_it_has_no_child(self):
        output = self.run_command(*RUN, sys.executable, "-c", "import os; os.waitpid(-1, os.WNOHANG)",
                                  status=1)
        self.assertIn("ChildProcessError", output)

    def test_ignored_and_blocked_signals_are_inherited(self):
        launcher = "env", "--ignore-signal=CHLD,HUP", "--block-signal=USR1"
        program = "grep", "-E", "^Sig(Ign|Blk)", "/proc/self/status"
        output = self.run_command(*launcher, *RUN, *program)
        self.assertIn(self.run_command(*launcher, *program), output)
        self.assertIn(NO_CONTEXT, output)

    def test_closing_its_output_is_seen_at_once(self):
        with subprocess.Popen([*RUN, "sh", "-c", "exec >&-; read -r _"], stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
            self.assertEqual(process.stdout.read(), b"")
            self.assertIsNone(process.poll())
