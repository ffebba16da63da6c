"""How each claim is judged: one function a notebook, from its results to a list of `Claim`s."""

from pooltest.paper.verdicts.ours import overlap_or_waiting
