"""Trace the rewritten text's lines and instructions back to the user's files, with `Places`."""

from bisect import bisect_right

from .statements import Statement


class Places:
    """A map from the rewritten text's lines and instructions to "file:line" in the user's files."""

    def __init__(self) -> None:
        self._origins: list[tuple[str, int]] = []
        self._first_lines = [1]
        self._first_instructions = [0]

    def add(self, origin: Statement, rewritten: str, instructions: int) -> None:
        """Record the next statement, with its rewritten text and its number of instructions."""
        self._origins.append((origin.path, origin.line))
        self._first_lines.append(self._first_lines[-1] + rewritten.count("\n") + 1)
        self._first_instructions.append(self.instructions + instructions)

    @property
    def instructions(self) -> int:
        """The number of instructions that the statements so far make."""
        return self._first_instructions[-1]

    def _statement_at(self, firsts: list[int], number: int) -> int:
        """Find the statement that holds a line or instruction, given the first one of each."""
        return max(0, min(bisect_right(firsts, number), len(self._origins)) - 1)

    def of_line(self, line: int) -> str:
        """Return "file:line" for a line of the rewritten text, counted from 1."""
        index = self._statement_at(self._first_lines, line)
        path, first = self._origins[index]
        return f"{path}:{first + line - self._first_lines[index]}"

    def of_instruction(self, instruction: int) -> str:
        """Return "file:line" for an instruction of Qiskit's circuit, counted from 0."""
        path, line = self._origins[self._statement_at(self._first_instructions, instruction)]
        return f"{path}:{line}"
