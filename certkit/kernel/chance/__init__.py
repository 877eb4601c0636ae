"""Bounds on probabilities, in integers that are rounded outward.

`attacks` bounds what a server can achieve, with the arithmetic of `outward`.
"""
