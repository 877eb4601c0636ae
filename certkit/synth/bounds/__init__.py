"""Find evidence that a circuit has no shorter pattern, for `--optimal`.

`floors` and `widths` rule out all lengths below some floor at once, and `optimal` refutes the rest
one at a time.
"""
