"""How claims judge a gain, and how ours state it, so that they read as the tables of gains do."""

from pooltest.paper.claims import OURS, Claim
from pooltest.paper.summaries import Difference, above, plus_minus


def reaches(gain: Difference, percent: float) -> bool | None:
    """Whether a method gets more than this percentage of its baseline's welfare."""
    return above(gain.percent, gain.percent_se, percent - 100, gain._samples)


def as_percent(gain: Difference) -> str:
    """A gain with its 95% interval, such as "+3.14% ± 0.07"."""
    return f"{gain.percent:+.2f}%{plus_minus(gain.margin)}"


def with_sample(gain: Difference) -> str:
    """A gain, and the number of instances that it rests on."""
    return f"{as_percent(gain)}, on {gain.instances:,} instances"


def claim_of_gain(
    statement: str, gain: Difference, *, over: float = 0.0, under: float | None = None
) -> Claim:
    """A claim of ours about a paired gain, judged by its 95% interval.

    Parameters
    ----------
    statement
        The claim in words.
    gain
        What `paired` gives.
    over
        The claim is that the gain is above this many percent.
    under
        If given, the claim is that the gain is below this many percent instead.

    Returns
    -------
    Claim
        Its verdict is "unclear" if the interval allows both answers.

    Examples
    --------
    >>> from pooltest import paper
    >>> rows = paper.compare(paper.large_instances(20), ["optimal_disjoint", "greedy_dynamic"], 5, 5)
    >>> gain = paper.paired(rows, "greedy_dynamic", "optimal_disjoint")
    >>> paper.claim_of_gain("Greedy gains over 1%", gain, over=1).verdict
    'holds'
    """
    if under is not None:
        holds = above(-gain.percent, gain.percent_se, -under, gain._samples)
    else:
        holds = reaches(gain, 100 + over) if over else gain.positive
    return Claim(OURS, statement, with_sample(gain), holds)
