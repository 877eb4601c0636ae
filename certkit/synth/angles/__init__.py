"""Bring a circuit's angles onto an alphabet, with as few rotations as possible.

The entry point is `alphabets.Fitting`. It uses `shortening` and `decompose` to rewrite short runs
of gates, and `approximate` for the angles that remain off the alphabet.
"""
