"""Turn a dynamic program into one unitary circuit, with every measurement at its end.

The entry point is `builder.Builder`, which every reader feeds.
"""
