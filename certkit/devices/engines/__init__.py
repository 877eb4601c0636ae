"""Ways to hold a state: as amplitudes, as stabilisers, or as a product of matrices.

`choice.sample` picks among them.
"""
