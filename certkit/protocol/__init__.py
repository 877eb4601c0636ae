"""The client's side of a run: plain, blind, or blind with test rounds.

`admission.admit` checks a pattern, `plan.RunPlan` fixes the run, `scheduler.RoundScheduler` orders
its rounds, `rounds.Round` talks to the server, and `verdict.verdict` judges the results.

Arrays here are [row, round]: each call handles one column of many rounds at once.
"""

from typing import Any

from numpy.typing import NDArray

Array = NDArray[Any]
