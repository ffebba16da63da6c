"""The paper's published numbers, and its claims with computed verdicts."""

from collections.abc import Iterable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pooltest.files import shipped
from pooltest.learning.ppo_stages import AS_CODED, AS_DESCRIBED
from pooltest.paper.instances import PAPERS_TABLE
from pooltest.paper.summaries import SETTING, setting_label

VERDICTS = {True: "holds", False: "does not hold", None: "unclear"}
OURS = "ours"  # the section of a finding that is not the paper's

# Two independent means agree within this many combined standard errors. With fewer, one of a table's
# many rows would fail by chance; with more, a real difference could pass.
AGREEMENT = 3
# Times the paper's standard error. Past this, agreeing shows only that our sample is small.
NOISIEST = 2

# The published row that each of our methods is set beside, where the names differ.
COUNTERPARTS = {
    "greedy_dynamic:gibbs": ["greedy_dynamic"],
    "greedy_dynamic:algorithm1": ["greedy_dynamic"],
    "optimal_disjoint": ["milp"],
    "supervised:authors": ["supervised"],
    **{f"ppo:authors-{variant}": [f"ppo:{variant}"] for variant in AS_DESCRIBED},
}

# Each of the paper's learned rows is run twice, since its code and its text differ.
AUTHORS_CODE = "as in the authors' code"
PAPERS_TEXT = "as in the paper's text"
DISAGREES = "†"  # the mark of a row that is further than AGREEMENT from the paper's
LUCK_OF_TRAINING = "Standard errors leave out the luck of training"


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
        if self.holds is None:
            return VERDICTS[None]
        return VERDICTS[bool(self.holds)]


def all_hold(findings: Iterable[bool | None]) -> bool | None:
    """Whether several findings all hold, when some may be open.

    Parameters
    ----------
    findings
        Each is true, false, or None for open.

    Returns
    -------
    bool or None
        False if any finding is, else None if any is open, else True.

    Examples
    --------
    >>> all_hold([True, True]), all_hold([True, None]), all_hold([False, None])
    (True, None, False)
    """
    findings = list(findings)
    if not all(finding for finding in findings if finding is not None):
        return False
    return None if None in findings else True


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    """Claims as rows, with their verdicts in words."""
    rows = [(claim.section, claim.claim, claim.measured, claim.verdict) for claim in claims]
    return doubts_first(pd.DataFrame(rows, columns=["section", "claim", "measured", "verdict"]))


def doubts_first(claims: pd.DataFrame) -> pd.DataFrame:
    """Rows of claims: those that fail, then those that are unclear, and then those that hold."""
    places = {VERDICTS[False]: 0, VERDICTS[None]: 1, VERDICTS[True]: 2}
    return claims.sort_values("verdict", key=lambda verdicts: verdicts.map(places), kind="stable")


def follows(method: str) -> str:
    """Whether one of the paper's learned methods follows `AUTHORS_CODE` or `PAPERS_TEXT`. Else nothing."""
    name, _, variant = method.partition(":")
    if method == "supervised:authors" or (name == "ppo" and variant in AS_CODED):
        return AUTHORS_CODE
    if method == "supervised" or (name == "ppo" and variant in AS_DESCRIBED):
        return PAPERS_TEXT
    return ""


def printed(mean: float) -> str:
    """A mean welfare, with the decimals that the paper gives."""
    return f"{mean:.{3 if mean < 1 else 2}f}"


@cache
def _published(name: str) -> pd.DataFrame:
    return pd.read_csv(shipped("data") / f"published_{name}.csv", encoding="utf-8")


def published(key: str) -> float:
    """A number that the paper states outside its tables.

    Parameters
    ----------
    key
        Its name in `data/published_values.csv`.

    Returns
    -------
    float
        The number, to the digits that the paper gives.

    Raises
    ------
    KeyError
        If there is none of that name.

    Examples
    --------
    >>> from pooltest import paper
    >>> paper.published("example1_static")
    0.2466
    """
    return float(_published("values").set_index("key").loc[key, "value"])


def beside_paper(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with the paper's row, mean and standard error, and our distance, where it has one."""
    paper = _published("tables").set_index(["table", *SETTING, "method"])[["row", "mean", "se"]]
    known = dict(zip(paper.index, paper.itertuples(index=False, name=None), strict=True))

    def counterpart(number: int, n: int, budget: int, max_pool: int, method: str) -> Any:
        for name in [method, *COUNTERPARTS.get(method, [])]:
            if (number, n, budget, max_pool, name) in known:
                return known[number, n, budget, max_pool, name]
        return "", np.nan, np.nan

    rows = table.assign(table=papers_table(table))[["table", *SETTING, "method"]]
    found = [counterpart(*row) for row in rows.itertuples(index=False)]
    columns = ["paper_row", "paper_mean", "paper_se"]
    table = table.join(pd.DataFrame(found, columns=columns, index=table.index))
    return table.assign(ses_apart=distance_from_paper(table))


def papers_table(rows: pd.DataFrame) -> pd.Series:
    """For each row, the number of the paper's table whose instances it is on, or else 0."""
    by_size = rows["n"].map({3: 1, 5: 1, 50: 2}).fillna(0)
    is_the_papers = by_size == rows["population"].map(PAPERS_TABLE)
    return by_size.where(is_the_papers & pd.isna(rows.get("scenario")), 0)


def distance_from_paper(table: pd.DataFrame) -> pd.Series:
    """Our mean minus the paper's, in combined standard errors."""
    return (table["mean"] - table["paper_mean"]) / np.hypot(table["se"], table["paper_se"])


def disagrees(table: pd.DataFrame) -> pd.Series:
    """For each row, whether it stands beside one of the paper's and does not reproduce it."""
    return distance_from_paper(table).abs() > AGREEMENT


def is_too_small(table: pd.DataFrame) -> bool:
    """Whether some row's sample is so much smaller than the paper's that agreeing shows little."""
    return bool((table["se"] > NOISIEST * table["paper_se"]).any())


def agreement(section: str, what: str, rows: pd.DataFrame) -> Claim:
    """The claim that these rows of a published table can be had again.

    Parameters
    ----------
    section
        Where the paper has the table.
    what
        The rows in words, such as "Table 2's static rows". The claim's sentence starts with them.
    rows
        Some rows of `Run.summary`. Those with no counterpart in the paper are passed over.

    Returns
    -------
    Claim
        It holds if every mean is within three combined standard errors of the paper's.
    """
    statement = f"{what} recur within {AGREEMENT} combined standard errors"
    rows = rows.reset_index(drop=True)
    distance = distance_from_paper(rows).abs().dropna()
    if distance.empty:
        return Claim(section, statement, "no row is on the paper's own experiment", None)
    furthest = rows.loc[distance.idxmax()]
    measured = (
        f"{(distance <= AGREEMENT).sum()} of {len(distance)} do. The furthest is {furthest['paper_row']} at "
        f"{setting_label(*furthest[SETTING])}: {printed(furthest['mean'])} against the paper's "
        f"{printed(furthest['paper_mean'])}, which is {distance.max():.1f} standard errors"
    )
    if rows["method"].map(follows).any():
        measured += f". {LUCK_OF_TRAINING}"
    agrees = bool(distance.max() <= AGREEMENT)
    if agrees and is_too_small(rows):
        return Claim(section, statement, f"{measured}. So small a sample shows little", None)
    return Claim(section, statement, measured, agrees)
