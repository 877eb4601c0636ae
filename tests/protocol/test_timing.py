"""A server can time the client, so the client's work must not depend on a secret."""

import sys

import numpy as np
import pytest
from support import ROOT, certificate_for, random_table

import certkit


def shapes(value):
    if isinstance(value, np.ndarray | np.generic):
        return value.shape, value.dtype
    if isinstance(value, tuple | list):
        return list(map(shapes, value))
    return type(value)


def traced(work):
    """Each line of certkit that runs, with the shapes of its variables and of their attributes."""
    lines = []

    def note(frame, event, result):
        if not frame.f_code.co_filename.startswith(str(ROOT / "certkit")):
            return None
        owned = getattr(frame.f_locals.get("self"), "__dict__", {})
        values = [result, *frame.f_locals.values(), *owned.values()]
        # The client's list of finished rounds grows with their number, which is public.
        values = [value for value in values if value is not owned.get("_untallied", note)]
        lines.append((frame.f_code.co_filename, frame.f_lineno, shapes(values)))
        return note

    before = sys.gettrace()
    sys.settrace(note)
    try:
        return work(), lines
    finally:
        sys.settrace(before)


def play(round_, columns, rng, drop_output):
    """Against a server that guesses. Returns whether each round is a test."""

    def bits(*front):
        return rng.integers(0, 2, (*front, *round_.shape))

    for column in range(columns):
        states = round_.prepare()
        dummies = (states.polar != np.pi / 2).any(axis=0)
        assert states.amplitudes.shape[:-1] == states.phase.shape
        round_.steered(bits())
        round_.resend(bits())
        round_.steered(bits(2))
        if column:
            round_.announce()
            round_.record(bits())
    if drop_output:
        round_.announce()
    round_.finish(bits())
    return dummies


@pytest.mark.parametrize(("together", "drop_output"), [(None, False), (3, True)])
@pytest.mark.parametrize("alphabet", [8, 1 << 16])
def test_both_kinds_of_round_run_the_same_lines_on_the_same_shapes(
    together, drop_output, alphabet, tmp_path
):
    """So do other angles and another input, and tests that pass and tests that fail.

    Writing the journal is part of the round.
    """
    rng, kinds, traces, failed = np.random.default_rng(0), set(), [], 0
    for seed, mode in enumerate(("zero", "quantum")):
        program = certificate_for(random_table(2, 3, seed, input=mode, alphabet=alphabet))
        options = {"verify": certkit.Verification(12), "drop_output": drop_output, "seed": seed}
        client = certkit.Client(program, shots=6, journal=tmp_path / mode, **options)
        for round_ in client.rounds(together):
            is_test, lines = traced(
                lambda round_=round_: play(round_, 3 - drop_output, rng, drop_output)
            )
            kinds.add(int(is_test.sum()))
            # The first round starts the sums, and the last closes the journal. That is public.
            is_inner = 0 < client.remaining < 18 - (together or 1)
            traces += [lines] * is_inner
        failed += client.verdict().traps.failed
    assert 0 < failed < 24 and len(kinds) > 1 and len(traces[0]) > 500
    assert all(lines == traces[0] for lines in traces)
