"""Run the solver Z3 on SMT-LIB text: `unsat_core`."""

from certkit.kernel.errors import Unresolved


def unsat_core(script: str) -> list[str] | None:
    """The named constraints that Z3 blames, or None if the script is satisfiable."""
    import z3

    context = z3.Context()
    try:
        verdict = z3.Z3_eval_smtlib2_string(context.ref(), script).strip()
    except z3.Z3Exception as error:
        if "canceled" in str(error):
            raise KeyboardInterrupt from None
        raise
    if verdict == "sat":
        return None
    if verdict == "unknown":
        reason = z3.Z3_eval_smtlib2_string(context.ref(), "(get-info :reason-unknown)").strip()
        if "canceled" in reason or "interrupted" in reason:
            raise KeyboardInterrupt
        raise Unresolved(f"Z3 gave up: {reason}")
    names: str = z3.Z3_eval_smtlib2_string(context.ref(), "(get-unsat-core)")
    return sorted(name.strip("|") for name in names.strip()[1:-1].split())
