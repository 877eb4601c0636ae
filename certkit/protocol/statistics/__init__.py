"""The chances behind a verdict: soundness bounds, intervals, noise, and figures in print."""
