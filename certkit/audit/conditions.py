"""The wording of a claim's conditions, as the commands import it. See `prove/conditions.py`."""

from certkit.prove.conditions import accuracy, circuit_conditions, input_and_rows

__all__ = ["accuracy", "circuit_conditions", "input_and_rows"]
