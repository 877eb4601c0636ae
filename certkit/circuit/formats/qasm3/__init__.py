"""Read OpenQASM 3, by evaluating the reference parser's syntax tree as the specification says.

The entry point is `interpreter.read_qasm3`. `syntax` and `parsing` give it statements. It runs them
with `expressions`, `assignment`, `gates` and `subroutines`, on the variables of `storage`. `sizing`
lets it refuse a huge loop before running it.
"""
