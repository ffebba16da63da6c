"""A claim, what was measured for it, and its verdict."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import pandas as pd

from pooltest.experiments.paired import Difference, above, below, plus_minus
from pooltest.experiments.rows import SETTING, setting_label
from pooltest.model.welfare import Estimate
from pooltest.report.published import AGREEMENT, LUCK_OF_TRAINING, is_learned, is_too_small, printed

VERDICTS = {True: "holds", False: "does not hold", None: "unclear"}
OURS = "ours"  # the section of a finding that is not the paper's
MAIN_CLAIM = "At G=5, greedy beats the static plan"


class Claim(NamedTuple):
    """A statement, what we measured, and whether it holds.

    Parameters
    ----------
    section
        Where the paper says it, or "ours" for a finding of our own.
    claim
        The statement, in our words.
    measured
        The figures that decide it, as text.
    holds
        None if the sample cannot tell.
    """

    section: str
    claim: str
    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        """In words: "holds", "does not hold" or "unclear"."""
        return VERDICTS[None if self.holds is None else bool(self.holds)]


def all_hold(findings: Iterable[bool | None]) -> bool | None:
    """False if any finding is, else None if any is open, else True."""
    findings = list(findings)
    if not all(finding for finding in findings if finding is not None):
        return False
    return None if None in findings else True


def doubts_first(claims: pd.DataFrame) -> pd.DataFrame:
    """Rows of claims: those that fail, then those that are unclear, and then those that hold."""
    places = {VERDICTS[False]: 0, VERDICTS[None]: 1, VERDICTS[True]: 2}
    return claims.sort_values("verdict", key=lambda verdicts: verdicts.map(places), kind="stable")


def as_percent(gain: Difference) -> str:
    """A gain with its 95% interval, such as "+3.14% ± 0.07"."""
    return f"{gain.percent:+.2f}%{plus_minus(gain.margin)}"


def gains_over(gain: Difference, percent: float) -> bool | None:
    """Whether a gain is above this many percent."""
    in_percent = Estimate(gain.percent, gain.percent_se, gain.samples)
    return above(in_percent, percent) if percent else gain.positive


def gains_under(gain: Difference, percent: float) -> bool | None:
    """Whether a gain is below this many percent."""
    return below(Estimate(gain.percent, gain.percent_se, gain.samples), percent)


def claim_of_gain(
    statement: str,
    gain: Difference | Mapping[str, Difference],
    *,
    over: float = 0.0,
    under: float | None = None,
) -> Claim:
    """A claim of ours about a paired gain, judged by its 95% interval.

    Parameters
    ----------
    statement
        The claim in words.
    gain
        What `paired` gives. For a claim about several gains, a dict of them by where each is, such as
        "at G=5".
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
    gains = gain if isinstance(gain, Mapping) else {"": gain}
    words = [f"{as_percent(one)} {where}".strip() for where, one in gains.items()]
    counts = " or ".join(dict.fromkeys(f"{one.instances:,}" for one in gains.values()))
    verdicts = [
        gains_over(one, over) if under is None else gains_under(one, under)
        for one in gains.values()
    ]
    return Claim(OURS, statement, f"{', '.join(words)}, on {counts} instances", all_hold(verdicts))


def agreement(section: str, what: str, rows: pd.DataFrame) -> Claim:
    """The claim that these rows of a published table can be had again.

    Parameters
    ----------
    section
        Where the paper has the table.
    what
        The rows in words, such as "Table 2's static rows". The claim's sentence starts with them.
    rows
        Some rows of a `summary`. Those with no counterpart in the paper are passed over.

    Returns
    -------
    Claim
        It holds if every mean is within three combined standard errors of the paper's.
    """
    statement = f"{what} recur within {AGREEMENT} combined standard errors"
    rows = rows.dropna(subset="ses_apart")
    if rows.empty:
        return Claim(section, statement, "no row is on the paper's own experiment", None)
    distance = rows["ses_apart"].abs()
    furthest = rows.iloc[distance.argmax()]
    measured = (
        f"The furthest is {furthest['paper_row']} at {setting_label(*furthest[SETTING])}: "
        f"{printed(furthest['mean'])} against the paper's {printed(furthest['paper_mean'])}, which is "
        f"{distance.max():.1f} standard errors"
    )
    if is_learned(rows["method"]).any():
        measured += f". {LUCK_OF_TRAINING}"
    agrees = bool(distance.max() <= AGREEMENT)
    if agrees and is_too_small(rows):
        return Claim(section, statement, f"{measured}. So small a sample shows little", None)
    return Claim(section, statement, measured, agrees)
