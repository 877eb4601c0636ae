import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from distributed import LocalCluster
from qiskit import qasm2
from support import EXAMPLES, PROOFS, cli, pigeons, random_circuit

import certkit
from certkit import parallel
from certkit.parallel import executor

ON_LOOPBACK = {
    "host": "127.0.0.1",
    "dashboard_address": None,
    "worker_dashboard_address": None,
    "scheduler_kwargs": {"dashboard_address": "127.0.0.1:0"},
    "threads_per_worker": 1,
}


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(n_workers=2, **ON_LOOPBACK) as started:
        yield started


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.sweep
def test_every_executor_gives_the_same_results(cluster, tmp_path, write):
    for seed in range(3):
        write(f"in/c{seed}.qasm", qasm2.dumps(random_circuit(3 + seed, 20, seed)))
    ways = [{}, {"jobs": 2}, {"scheduler": cluster.scheduler_address}]
    outcomes = []
    for index, way in enumerate(ways):
        flags = [word for name, value in way.items() for word in (f"--{name}", value)]
        out = tmp_path / f"out{index}"
        assert (
            cli("compile", tmp_path / "in", "-o", out, "--effort", "fast", *flags).returncode == 0
        )
        optimal = certkit.compile(random_circuit(3, 9, 1, "h t cx"), optimal=True, **way)
        shots = certkit.run(
            PROOFS / "patterns/grover3.cert.json", shots=9000, seed=1, verify=True, **way
        )
        outcomes.append(
            (contents(out), bytes(optimal), shots, certkit.check(tmp_path / "out0", **way))
        )
    assert len(outcomes[0][0]) == 3 and outcomes[0] == outcomes[1] == outcomes[2]


@pytest.mark.sweep
def test_a_job_survives_a_killed_worker(cluster, tmp_path):
    marker = tmp_path / "killed"

    def square(number):
        if number == 5 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        time.sleep(0.05)
        return number * number

    with executor(scheduler=cluster.scheduler_address) as pool:
        assert list(pool.map(square, range(20))) == [n * n for n in range(20)]
    assert marker.exists()


def test_a_cluster_run_warns_about_secrets(cluster):
    done = cli(
        "run",
        PROOFS / "patterns/bell.cert.json",
        "--blind",
        "--scheduler",
        cluster.scheduler_address,
    )
    assert done.returncode == 0 and "secrets" in done.stderr


def test_a_dead_local_worker_is_an_error():
    with pytest.raises(certkit.CertkitError, match="died"), executor(jobs=2) as pool:
        list(pool.map(os._exit, [1]))


def test_a_rerun_skips_only_what_is_current(tmp_path, write):
    text = (EXAMPLES / "bell.qasm").read_text()
    files = [write(f"in/{name}.qasm", text) for name in "abc"]

    def skipped(*options):
        done = cli("compile", tmp_path / "in", "-o", tmp_path / "out", "--json", *options)
        return done.returncode, [
            result.get("skipped") for result in json.loads(done.stdout)["results"]
        ]

    assert skipped() == (0, [False, False, False])
    files[0].write_text(text.replace("h q[0]", "h q[1]"))
    write("out/b.cert.json", "{}")
    write("in/bad.qasm", "qreg q[1]; nothing q;")
    assert skipped() == (2, [False, False, None, True])
    assert skipped("--input", "quantum") == (2, [False, False, None, False])


@pytest.mark.sweep
def test_a_long_solve_does_not_silence_a_worker():
    import dask

    from certkit.solve.sat import solve

    def heartbeats(cnf):
        began, before = time.time(), os.getpid()
        while time.time() - began < 7:  # one solve at least outlasts the time to live
            budget = 30_000 * 2 ** len(tries)
            tries.append(time.time())
            solve(cnf, budget=budget)
            began = tries[-1]
        return before == os.getpid()

    tries, limits = [], {"worker-ttl": "3s", "allowed-failures": 0}
    with (
        dask.config.set({f"distributed.scheduler.{key}": value for key, value in limits.items()}),
        LocalCluster(n_workers=1, **ON_LOOPBACK) as short_lived,
    ):
        short_lived.scheduler.periodic_callbacks["worker-ttl"].callback_time = 500
        with executor(scheduler=short_lived.scheduler_address) as pool:
            assert list(pool.map(heartbeats, [pigeons(13)])) == [True]


@pytest.mark.sweep
def test_a_lost_scheduler_is_named(monkeypatch, caplog):
    monkeypatch.setattr(parallel, "CONNECT_SECONDS", 1)
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp", **ON_LOOPBACK) as doomed,
        pytest.raises(certkit.CertkitError, match="lost the connection to the Dask scheduler"),
        executor(scheduler=doomed.scheduler_address) as pool,
    ):
        doomed.sync(doomed.scheduler.close)
        time.sleep(3)  # the client gives up before it gets its next task
        list(pool.map(abs, range(100)))
    assert not [record for record in caplog.records if record.name == "distributed.client"]


def test_a_script_with_no_main_guard_is_told_so(write):
    script = write(
        "a.py", f"import certkit\ncertkit.check({str(PROOFS / 'l2-cx.cert.json')!r}, jobs=2)"
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True)
    assert done.stderr.count("Traceback") == 1 and "memory" not in done.stderr
    assert 'if __name__ == "__main__"' in done.stderr.splitlines()[-1]


def test_windows_gets_no_more_workers_than_it_allows(monkeypatch):
    sizes = []

    class Pool(ThreadPoolExecutor):
        def __init__(self, size, **_):
            sizes.append(size)
            super().__init__()

    monkeypatch.setattr("concurrent.futures.process.ProcessPoolExecutor", Pool)
    monkeypatch.setattr(parallel, "sys", type("sys", (), {"platform": "win32"}))
    with parallel.executor(100) as pool:
        assert list(pool.map(abs, [-1])) == [1] and sizes == [61]
