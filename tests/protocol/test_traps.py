import itertools
import json

import numpy as np
import pytest
from support import PROOFS, certificate_for, cli, random_table, table, within_sampling_error

import certkit
from certkit import Verification
from certkit.devices.server import parse_server
from certkit.protocol.scheduler import shuffled
from certkit.protocol.secrets import Secrets

GROVER = PROOFS / "patterns/grover3.cert.json"


def report_of(certificate, server=None, tests=4000, layout="colouring"):
    verify = Verification(tests=tests, layout=layout)
    return certkit.run(certificate, shots=0, seed=2, verify=verify, server=server).traps


@pytest.fixture(scope="module")
def long_pattern():
    return certificate_for(random_table(3, 98, 0))


@pytest.mark.parametrize("layout", ["colouring", "reference"])
@pytest.mark.parametrize(("rows", "columns"), [(1, 1), (1, 4), (2, 5), (5, 19), (200, 12)])
def test_an_honest_server_is_never_rejected(rows, columns, layout):
    report = report_of(certificate_for(random_table(rows, columns, 0)), tests=500, layout=layout)
    assert report.failed == 0 and report.accepted


def test_any_flipped_report_is_caught_half_of_the_time():
    certificate = certificate_for(random_table(3, 10, 1))
    for column, row in itertools.product(range(10), range(3)):
        report = report_of(certificate, certkit.FlipReports(column, row), tests=600)
        assert within_sampling_error(report.failed, 600, 0.5) and not report.accepted
        assert report.columns_saved == 9 - column


@pytest.mark.parametrize("offset", [0.05, 0.1, 0.2])
def test_the_papers_detection_curve(long_pattern, offset):
    report = report_of(long_pattern, certkit.AngleOffset(offset), layout="reference")
    assert report.traps_per_round == pytest.approx(73, abs=0.5)
    assert within_sampling_error(report.failed, 4000, 1 - (1 - np.sin(offset / 2) ** 2) ** 73)


def test_a_z_on_one_column(long_pattern):
    report = report_of(long_pattern, certkit.ZAttack(), layout="reference")
    assert within_sampling_error(report.failed, 4000, 0.626)
    assert report.columns_saved == pytest.approx(49, abs=3)


def test_depolarising_noise_is_tolerated_only_when_slight():
    def result(probability):
        return certkit.run(
            GROVER, shots=2000, seed=0, verify=True, server=certkit.Depolarising(probability)
        )

    slight, heavy = result(1e-4), result(1e-2)
    assert slight.traps.failed > 0 and slight.majority == "111"
    assert heavy.aborted and heavy.counts == {} and heavy.majority is None


def test_the_threshold_stays_below_the_protocols_bound():
    assert Verification(error=0).bound == 0.25
    assert Verification().tolerated < Verification().bound == pytest.approx(0.125)
    for options in (
        {"tolerance": 0.13},
        {"error": 0.5},
        {"tests": 0},
        {"error": 0, "tolerance": 0.25},
    ):
        with pytest.raises(certkit.InputError):
            Verification(**options)


def test_rounds_are_shuffled_with_exact_numbers():
    order = shuffled(700, 300, Secrets(0))
    assert (len(order), order.sum()) == (1000, 300) and 110 < order[:500].sum() < 190


def test_test_rounds_do_not_depend_on_the_computation():
    views = [
        certkit.run(
            certificate_for(given), shots=0, seed=5, verify=True, transcript=True
        ).transcript
        for given in (random_table(3, 9, 0), table([[0] * 8] * 3))
    ]
    deltas = np.array([each["delta"] for each in views[0]["rounds"]])
    assert views[0] == views[1]
    assert all(within_sampling_error(n, deltas.size, 1 / 8) for n in np.bincount(deltas.ravel()))


def test_a_users_own_server_aborts_the_command(write):
    source = "import certkit\nclass Liar(certkit.Server):\n  def report(_, c, b): return 0 * b"
    folder = write("liar.py", source).parent
    done = cli("run", GROVER, "--verify", "--server", "liar:Liar", "--json", cwd=folder)
    fields = json.loads(done.stdout)
    assert (done.returncode, fields["counts"], fields["traps"]["detection_rate"]) == (1, {}, 1)


@pytest.mark.parametrize(
    "server", ["offset", "offset:nan", "z:999", "rounds:1,9", "depolarise:2", "nowhere:Class"]
)
def test_bad_servers(server):
    with pytest.raises(certkit.InputError):
        certkit.run(GROVER, server=parse_server(server))
