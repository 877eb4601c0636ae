"""The functions behind `certkit`'s public names. Each loads heavy libraries only when called."""

from certkit.kernel.errors import InputError

DEFAULT_BUDGET = 500_000  # solver conflicts


def require_budget(budget: int) -> int:
    if not 1 <= budget <= 1 << 40:
        raise InputError(f"--budget must be a positive number of conflicts, not {budget}")
    return budget


def require_choice(option: str, value: str, allowed: tuple[str, ...]) -> str:
    if value not in allowed:
        raise InputError(f"--{option} must be one of {', '.join(allowed)}, not {value!r}")
    return value
