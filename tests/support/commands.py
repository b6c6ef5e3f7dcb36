"""For tests that run commands. CTest names the build folder in VKEGL_TEST_BUILD."""

import os
import re
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["VKEGL_TEST_BUILD"])
BIN = BUILD / "bin"
LIBRARIES = BUILD / "lib" / "vkegl"
# tests/install/consumer/main.c, linked with the system's EGL and GLES.
PROBE = BUILD / "tests" / "probe"


class CommandTest(unittest.TestCase):
    """Each test has an empty working folder."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name).resolve()

    def run_command(self, *command, status=0, **variables):
        """Returns standard output and error as one text. A variable set to None is removed."""
        environment = {**os.environ, "XDG_CACHE_HOME": self.folder / "cache", "LC_ALL": "C", **variables}
        result = subprocess.run(command, cwd=self.folder, text=True, stdout=subprocess.PIPE,
                                stderr=subprocess.STDOUT, stdin=subprocess.DEVNULL,
                                env={name: value for name, value in environment.items() if value is not None})
        self.assertEqual(result.returncode, status, f"{command}\n{result.stdout}")
        self.assertNotRegex(result.stdout, "Validation (Error|Warning)")
        return result.stdout

    def assert_draws_on_vkegl(self, *command, **variables):
        self.assertRegex(self.run_command(*command, **variables), r"\Avkegl \(.+\)\n\Z")

    def needed_libraries(self, file):
        return set(re.findall(r"\(NEEDED\).*\[(.*)\]", self.run_command("readelf", "-d", file)))
