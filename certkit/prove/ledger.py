"""Decide whether a diagonal gate fixes which parities need an odd phase: `prove_ledger`."""

from collections.abc import Iterator

from certkit.facts import Fact
from certkit.kernel import limits
from certkit.kernel.errors import CertkitError, InputError
from certkit.kernel.kinds.ledger import (
    OddKernelCnf,
    ccz_syndromes,
    evaluation_matrix,
    kernel_mod_8,
)
from certkit.kernel.store.certificate import Certificate
from certkit.kernel.store.document import Json
from certkit.kernel.wording import counted
from certkit.solve import sat, smt

from . import certify, smtlib
from .phrases import (
    NO_BOUND,
)
from .records import (
    ClaimRecord,
    Explanation,
    Group,
    NamedClaim,
    Result,
    StoredProofs,
    Summary,
    stored_fields,
    term_number,
)


def prove_ledger(wires: int) -> Certificate:
    """Decide whether two ways to make one gate from phases on parities can differ by an odd phase.

    The Smith normal form of the matrix that evaluates parities gives the phases, modulo 8, that add
    up to nothing. The evidence is an odd one of those, or an LRAT proof that there is none. The
    solvers must agree with the Smith form.
    """
    from sympy import ZZ, Matrix
    from sympy.matrices.normalforms import smith_normal_decomp

    if not 1 <= wires <= limits.LEDGER_WIRES:
        raise InputError(f"--wires must be from 1 to {limits.LEDGER_WIRES}, not {wires}")
    diagonal, left, right = (
        [[int(entry) for entry in row] for row in matrix.tolist()]
        for matrix in smith_normal_decomp(Matrix(evaluation_matrix(wires)), domain=ZZ)
    )
    factors = [row[index] for index, row in enumerate(diagonal)]
    kernel = kernel_mod_8(factors, right)
    cnf = OddKernelCnf(wires)
    odd = next((v for v in kernel["generators"] if any(entry % 2 for entry in v[1:])), None)
    spelled = [
        bit if entry >> place & 1 else -bit
        for entry, bits in zip(odd or (), cnf.entries)
        for place, bit in enumerate(bits)
    ]
    verdicts = {odd is None, sat.solve(cnf, assume=spelled).refuted}
    if wires <= smtlib.LEDGER_WIRES:
        verdicts.add(smt.unsat_core(smtlib.ledger_script(wires)) is not None)
    if len(verdicts) > 1:
        raise CertkitError("the Smith form and the solvers disagree; this is a bug in certkit")
    fields: Json = {"wires": wires, "invariant_factors": factors, "syndrome_invariant": odd is None}
    fields |= {"ccz": ccz_syndromes()} if wires == 3 else {}
    fields |= {"kernel": kernel, "left": left, "right": right}
    fields |= {"odd_vector": odd} if odd else {"proof": sat.refute(cnf)}
    return certify("ledger", **fields)


def _ledger_summary(claim: NamedClaim) -> Summary:
    certificate, wires = claim.certificate, counted(claim.number("wires"), "wire")
    decides = "decides" if certificate["syndrome_invariant"] else "does not decide"
    ways = f"{certificate['kernel']['order']:,} ways to put such phases leave every state as it is"
    return Summary(
        f"on {wires}, a diagonal gate {decides} which XORs of its bits need an odd phase",
        [
            Fact(
                "Phases", "multiples of pi/4 on XORs of the input bits; an odd one takes a T gate"
            ),
            Fact("Counted", ways),
        ],
    )


def _ledger_result(certificate: Certificate) -> Result:
    target = f"a diagonal gate on {counted(term_number(certificate, 'wires'), 'qubit')}"
    verb = "decides" if certificate["syndrome_invariant"] else "does not decide"
    conditions = [Fact("For", "gates that are made of phases on parities, in multiples of pi/4")]
    length = "which parities get an odd multiple of pi/4"
    return Result(
        group=Group.LEMMAS, rank=1, target=target, verb=verb, length=length, conditions=conditions
    )


def _figures(certificate: Certificate) -> Json:
    stored = stored_fields("wires", "invariant_factors", "syndrome_invariant", "ccz", "odd_vector")
    return stored(certificate) | {
        "kernel_order": certificate["kernel"]["order"],
        "kernel_structure": certificate["kernel"]["cyclic_orders"][::-1],
    }


def _scripts(certificate: Certificate) -> Iterator[tuple[str, str]]:
    yield "odd-kernel", smtlib.ledger_script(certificate["wires"])


RECORDS = (
    ClaimRecord(
        name="ledger",
        explanation=Explanation(
            title="Which phases a target must receive",
            family=NO_BOUND,
            not_claimed="The result holds for this number of wires, and for "
            "multiples of pi/4, only.",
            evidence="The Smith normal form with both transforms, which the checker multiplies "
            "out; and an LRAT proof that no kernel vector is odd, or an odd one.",
        ),
        summary=_ledger_summary,
        result=_ledger_result,
        in_the_paper="On three qubits, this is the lemma 'Necessity: the odd-support syndrome'.",
        figures=_figures,
        scripts=_scripts,
        stored=StoredProofs(
            function="prove_ledger",
            place=9,
            arguments={f"ledger-{wires}": {"wires": wires} for wires in (3, 4)},
        ),
    ),
)
