"""Lost qubits and steered ones: the server's view is enumerated over every secret."""

import itertools
import math

import numpy as np
import pytest
from support import table

from certkit.circuit.formats.pattern_json import read_table
from certkit.protocol.plan import RunPlan
from certkit.protocol.round_state import RoundState
from certkit.protocol.rounds import Round
from certkit.protocol.rules import Rules
from certkit.protocol.scheduler import RoundBatch
from certkit.protocol.secrets import Secrets

PADS = [theta + r for theta in range(8) for r in (0, 128)]


class Enumerated(Secrets):
    """One round for each value of all that is drawn. With no sizes, it only notes the draws."""

    def __init__(self, sizes=()):
        self.drawn, self.rounds = [], math.prod(sizes)
        self.digits = iter(np.unravel_index(np.arange(self.rounds), sizes) if sizes else ())

    def digit(self, size):
        self.drawn.append(size)
        return next(self.digits, np.zeros(1, int))

    def draw(self, shape):
        values = PADS if len(shape) == 3 else [0, 1]
        return np.array(values, np.uint8)[self.digit(len(values))].reshape(shape)


def direct(round_, column, secrets):
    return [round_.prepare().amplitudes[0]]


def resending(lost_column):
    def send(round_, column, secrets):
        """The server calls a qubit lost, and keeps it."""
        held = direct(round_, column, secrets)
        if column == lost_column:
            held.append(round_.resend(np.ones(round_.shape)).amplitudes[0])
        return held

    return send


def measuring(round_, column, secrets):
    """The server holds half of a Bell pair. Any other source is a filter on that half."""
    (asked,), bit = direct(round_, column, secrets), secrets.digit(2)
    round_.steered(bit[None])
    return [np.where(bit[:, None], asked[:, ::-1].conj() * [1, -1], asked)]


def teleporting(round_, column, secrets):
    (asked,), x, z = direct(round_, column, secrets), secrets.digit(2), secrets.digit(2)
    round_.steered((x[None], z[None]))
    turned = np.where(z[:, None], asked * [1, -1], asked)
    return [np.where(x[:, None], turned[:, ::-1], turned)]


def view(angles, send, mode="zero", is_test=None):
    """For each way to report and each delta seen, the unnormalised state of the server's qubits."""
    pattern = read_table(table([angles], input=mode))
    plan = RunPlan(pattern, Rules((), 1, blind=True, tests=int(is_test is not None)))

    def play(reports, secrets):
        round_ = Round(plan, RoundBatch(1, np.full(secrets.rounds, bool(is_test)), secrets), None)
        held, seen = send(round_, 0, secrets), 0
        for column, report in enumerate(reports):
            held += send(round_, column + 1, secrets)
            seen = 8 * seen + round_.announce()[0].astype(int)
            round_.record(np.full(round_.shape, report))
        return held, seen

    play([0] * len(angles), counting := Enumerated())
    found = []
    for reports in itertools.product((0, 1), repeat=len(angles) - 1):
        held, seen = play([*reports, 0], Enumerated(counting.drawn))
        joint = np.ones((len(seen), 1))
        for qubit in held:
            joint = (joint[:, :, None] * qubit[:, None]).reshape(len(seen), -1)
        parts = (joint[seen == delta] for delta in range(8 ** len(angles)))
        found += [part.T @ part.conj() for part in parts]
    return np.array(found)


LINKS = {f"resend {column}": resending(column) for column in range(3)}
LINKS |= {"measurement": measuring, "teleportation": teleporting}


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.sweep
def test_two_computations_give_the_same_view(link):
    assert np.allclose(view([1, 2], LINKS[link]), view([6, 3], LINKS[link], "quantum"))


@pytest.mark.parametrize("link", sorted(LINKS.keys() - {"resend 2"}))
def test_a_test_gives_the_view_of_a_computation(link):
    tested = view([3], LINKS[link], is_test=True)
    for mode in "zero", "quantum":
        assert np.allclose(tested, view([3], LINKS[link], mode, is_test=False))


def test_a_resend_with_the_old_pads_would_not_be_blind(monkeypatch):
    monkeypatch.setattr(RoundState, "resend", lambda self, lost: self.columns[-1])
    assert not np.allclose(view([1, 2], resending(1)), view([6, 3], resending(1)))
