"""A user's server runs as written, and learns nothing from when the client works."""

import pytest
from support import PROOFS

import certkit
from certkit.protocol import verdict
from certkit.protocol.finished import FinishedRounds

GROVER = PROOFS / "patterns/grover2.cert.json"
FIRST_ROW = [[True], [False]]


def test_a_server_that_is_false_as_a_value_still_runs():
    class Empty(certkit.FlipReports):
        def __len__(self):
            return 0

    assert certkit.run(GROVER, verify=True, shots=9, server=Empty(1)).aborted


def test_a_hook_that_is_replaced_on_the_class_runs(monkeypatch):
    monkeypatch.setattr(certkit.Server, "report", lambda self, column, outcomes: 0 * outcomes)
    assert certkit.run(GROVER, verify=True, shots=9, server=certkit.Server()).aborted


class Late(certkit.Server):
    """Keeps one column, and acts on it when a hook is called for another."""

    def __init__(self, pauli, column, hook, when):
        self.pauli, self.column, self.moment = pauli, column, (hook, when)

    def act(self, *moment):
        if moment == self.moment:
            getattr(self.held, f"apply_{self.pauli}")(FIRST_ROW)

    def receive(self, column, qubits):
        if column == self.column:
            self.held = qubits
        self.act("receive", column)

    def offset(self, column, delta):
        self.act("offset", column)

    def report(self, column, outcomes):
        self.act("report", column)
        return outcomes


@pytest.mark.parametrize("simulator", ["fused", "window"])
@pytest.mark.parametrize(
    ("column", "hook", "when"),
    [(2, "offset", 1), (2, "report", 1), (2, "receive", 3), (2, "offset", 2), (0, "receive", 1)],
)
def test_a_late_z_acts_as_an_early_one(simulator, column, hook, when):
    options = {"shots": 60, "tests": 60, "verify": True, "seed": 3, "simulator": simulator}
    early, late = (
        certkit.run(GROVER, server=server, transcript=True, **options)
        for server in (certkit.ZAttack(column, 0), Late("z", column, hook, when))
    )
    assert late.traps.failed > 15 and late.transcript == early.transcript


@pytest.mark.parametrize(
    ("server", "message"),
    [
        (Late("x", 2, "offset", 2), "already entangled"),
        (Late("z", 2, "report", 2), "already measured"),
        (Late("z", 5, "report", 5), "already measured"),
    ],
)
def test_a_pauli_that_cannot_be_applied_is_an_error(server, message):
    with pytest.raises(certkit.InputError, match=message):
        certkit.run(GROVER, shots=1, server=server)


@pytest.mark.parametrize("cheats", [False, True])
def test_an_estimate_does_no_statistics_before_its_last_round(monkeypatch, cheats):
    events = []

    class Clock(certkit.Server):
        def report(self, column, outcomes):
            events.append("round")
            return outcomes ^ cheats

    for owner, name in (
        (FinishedRounds, "tally"),
        (verdict, "attack_chance"),
        (verdict, "TrapReport"),
    ):

        def noted(*arguments, work=getattr(owner, name), **options):  # noqa: B008
            events.append("statistics")
            return work(*arguments, **options)

        monkeypatch.setattr(owner, name, noted)
    found = certkit.estimate(GROVER, "ZZ + XX + YY", shots=20, server=Clock())
    assert len(found.runs) == 3 and found.aborted == cheats
    assert events == sorted(events) and events[-1] == "statistics"
