"""Read-only installations, and work that is too small for numba."""

import os
import subprocess
import sys

import pytest
from support import EXAMPLES

UNWRITABLE = """
import os, sys
import numba.core.caching as caching
def refuse(self):
    if not self.get_cache_path().startswith(sys.argv[1]):
        raise PermissionError
    os.makedirs(self.get_cache_path(), exist_ok=True)
caching._CacheLocator.ensure_cache_path = refuse
import logging, numpy as np
logging.basicConfig(level=logging.INFO)
from certkit.synth.placement import _anneal
_anneal(np.ones((2, 2)), np.arange(2), np.zeros((1, 3)), 1.0)
"""


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
def test_loops_work_where_no_cache_can_be_written(tmp_path):
    def told(allowed):
        command, environment = (
            [sys.executable, "-c", UNWRITABLE, allowed],
            {"TMPDIR": str(tmp_path)},
        )
        done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return "numba is building" in done.stderr

    assert told("/nowhere") and told(str(tmp_path)) and not told(str(tmp_path))
    next(tmp_path.glob("certkit-numba-*")).chmod(0o777)
    assert told(str(tmp_path))  # a folder that others can write is not trusted


@pytest.mark.parametrize("command", [["compile", "-o", "a.json"], ["run", "--verify"]])
def test_small_work_loads_no_numba(tmp_path, command):
    words = [sys.executable, "-X", "importtime", "-m", "certkit", *command, EXAMPLES / "bell.qasm"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=True)
    assert " qiskit\n" in done.stderr and "numba" not in done.stderr


STORED_LOOPS = """
import sys, certkit
from certkit import native
made = certkit.compile(sys.argv[1], effort="fast")
print(made.pattern.to_json(), certkit.run(made, shots=100_000, blind=True, seed=0).counts)
assert "certkit.devices.fused_loops" in sys.modules
quick = native.numba.version_info.short in native._KNOWN_VERSIONS
print("whole" if quick and "numba.np.linalg" in sys.modules else "in part", file=sys.stderr)
"""


def test_stored_loops_load_without_numbas_compiler_and_give_the_same():
    def done(first):
        words = [sys.executable, "-c", first + STORED_LOOPS, EXAMPLES / "grover3.qasm"]
        return subprocess.run(words, capture_output=True, text=True, check=True)

    usual, quick = done("import certkit.native as n; n._KNOWN_VERSIONS.clear()"), done("")
    assert quick.stdout == usual.stdout and quick.stderr.endswith("in part\n")
