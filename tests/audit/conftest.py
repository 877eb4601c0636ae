import fcntl
import subprocess

import pytest
from support import PROOFS, ROOT

import certkit
from certkit.audit.coq.folder import coq_files


@pytest.fixture(scope="session")
def whole_report(tmp_path_factory):
    return certkit.export(PROOFS, tmp_path_factory.mktemp("report") / "a.html")[0].read_text()


@pytest.fixture(scope="module")
def library():
    """The compiled library. It is built once for all test processes, and kept for later runs.

    `make check-theorems` leaves most of it in the same place.
    """
    folder, paths = ROOT / "build/coq/compiled", ["-Q", "library", "Certkit"]
    files = coq_files({"bell": certkit.load(PROOFS / "patterns/bell.cert.json")})
    sources = {name: data for name, data in files.items() if name.startswith("library/")}

    def run(*command):
        return subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)

    (folder / "library").mkdir(parents=True, exist_ok=True)
    with open(folder / "lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if sources != {f"library/{v.name}": v.read_bytes() for v in folder.glob("library/*.v")}:
            for stale in list(folder.glob("library/*")):
                stale.unlink()
            for name, data in sources.items():
                (folder / name).write_bytes(data)
        for name in run("coqdep", "-sort", *paths, *sources).stdout.split():
            if not (folder / name).with_suffix(".vo").exists():
                run("coqc", *paths, name)
    return folder / "library"


@pytest.fixture
def coq(library, tmp_path):
    def check(text):
        (tmp_path / "Claim.v").write_text(text)
        command = ["coqc", "-Q", library, "Certkit", "Claim.v"]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=30)

    return check
