"""numba's cache: upgrades, read-only installations, and work that is too small for it."""

import errno
import os
import shutil
import subprocess
import sys
from types import SimpleNamespace

import numba
import pytest
from numba.core import caching
from support import EXAMPLES, ROOT

from certkit import native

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
from certkit.synth.search.placement import _anneal
_anneal(np.ones((2, 2)), np.arange(2), np.zeros((1, 3)), 1.0)
"""


@pytest.mark.skipif(not hasattr(os, "getuid"), reason="needs POSIX permissions")
@pytest.mark.sweep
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
assert "certkit.synth.search.loops.scoring" in sys.modules
whole = native._IS_KNOWN and "numba.np.linalg" in sys.modules
print("whole" if whole else "in part", file=sys.stderr)
"""


@pytest.mark.sweep
def test_stored_loops_load_without_numbas_compiler_and_give_the_same():
    def done(first):
        words = [sys.executable, "-c", first + STORED_LOOPS, EXAMPLES / "grover3.qasm"]
        return subprocess.run(words, capture_output=True, text=True, check=True)

    usual, quick = done("import certkit.native as n; n.QUICK_LOADING = False"), done("")
    assert quick.stdout == usual.stdout and quick.stderr.endswith("in part\n")


ONE_LOOP = """
import sys, numba, numpy as np
if sys.argv[1:]:
    numba.version_info = numba.version_info._replace(short=(9, 0))
import certkit
from certkit.synth.search.loops.ending import extents
low, high = np.zeros((2, 64), np.int64)
extents(np.array([[0], [0], [1], [0], [0], [0], [1]]), np.array([1]), low, high)
print(certkit.__file__, low[0])
"""


def first_row(folder, *arguments, **variables):
    command = [sys.executable, "-c", ONE_LOOP, *arguments]
    done = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.stdout.startswith(str(folder)), done.stderr
    return int(done.stdout.split()[-1])


@pytest.mark.sweep
def test_an_upgrade_of_an_inlined_step_takes_effect(tmp_path):
    def install():
        options = "-q", "--no-deps", "--no-compile", "--disable-pip-version-check"
        command = [sys.executable, "-m", "pip", "install", *options, "--no-build-isolation"]
        subprocess.run([*command, "--target", tmp_path / "new", source], check=True)
        # Like `pip install -U`, this leaves what pip did not put there.
        shutil.copytree(tmp_path / "new", site, dirs_exist_ok=True)
        shutil.rmtree(tmp_path / "new")
        os.utime(site / "certkit/synth/search/loops/ending.py", (0, 0))

    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT / "certkit", source / "certkit", ignore=lambda *_: ["__pycache__"])
    for name in "pyproject.toml", "README.md":
        shutil.copy(ROOT / name, source)
    install()
    assert first_row(site) == 1
    step = source / "certkit/synth/search/loops/bits.py"
    step.write_text(step.read_text().replace("(bits))] = row", "(bits))] = row + 10"))
    install()
    assert first_row(site) == 11
    assert len(list(site.rglob("ending.*.nbi"))) == 1


def test_an_unknown_numba_goes_without_the_shortcuts(tmp_path):
    assert first_row(ROOT, "unknown", NUMBA_CACHE_DIR=str(tmp_path)) == 1


@pytest.mark.skipif(not native.QUICK_LOADING, reason="numba's own loader is in use")
def test_a_cache_file_that_windows_refuses_is_a_miss(monkeypatch):
    def refuse(signature, context):
        raise PermissionError(errno.EACCES, "another process is replacing the file")

    built = numba.njit(cache=True)(first_row)  # never compiled, so any function serves
    built._cache._load_overload = refuse
    native._load_quickly(built)
    monkeypatch.setattr(caching, "os", SimpleNamespace(name="nt"))
    assert built._cache.load_overload((), built.targetctx) is None
    monkeypatch.setattr(caching, "os", SimpleNamespace(name="posix"))
    with pytest.raises(PermissionError):
        built._cache.load_overload((), built.targetctx)
