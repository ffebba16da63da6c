"""The paper's published numbers, and its claims with computed verdicts."""

from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from pooltest.files import shipped
from pooltest.paper.summaries import SETTING

VERDICTS = {True: "holds", False: "does not hold", None: "unclear"}
OURS = "ours"  # the section of a finding that is not the paper's
AGREEMENT = 3  # combined standard errors within which two independent means agree

# The published row that each of our methods is set beside, where the names differ.
COUNTERPARTS = {"greedy_dynamic:gibbs": ["greedy_dynamic"], "optimal_disjoint": ["milp"]}


class Claim(NamedTuple):
    """A statement, what we measured, and whether it holds: None if the sample cannot tell."""

    section: str
    claim: str
    measured: str
    holds: bool | None

    @property
    def verdict(self) -> str:
        return VERDICTS[None if self.holds is None else bool(self.holds)]


def all_hold(findings: Iterable[bool | None]) -> bool | None:
    """False if any finding is, else None if any is open, else True."""
    seen = {None if finding is None else bool(finding) for finding in findings}
    return False if False in seen else None if None in seen else True


def claims_table(claims: Iterable[Claim]) -> pd.DataFrame:
    """Claims as rows, with their verdicts in words."""
    rows = [(*claim[:3], claim.verdict) for claim in claims]
    return pd.DataFrame(rows, columns=["section", "claim", "measured", "verdict"])


@cache
def _published(name: str) -> pd.DataFrame:
    return pd.read_csv(shipped("data") / f"published_{name}.csv", encoding="utf-8")


def published(key: str) -> float:
    """A number that the paper states outside its tables."""
    return float(_published("values").set_index("key").loc[key, "value"])


def beside_paper(table: pd.DataFrame) -> pd.DataFrame:
    """`table` with the paper's row, mean and standard error, where the paper has one."""
    paper = _published("tables").set_index([*SETTING, "method"])[["row", "mean", "se"]]
    known = dict(zip(paper.index, paper.itertuples(index=False), strict=True))
    found = []
    for *setting, method in table[[*SETTING, "method"]].itertuples(index=False):
        keys = [(*setting, name) for name in (method, *COUNTERPARTS.get(method, ()))]
        found.append(next((known[key] for key in keys if key in known), ("", np.nan, np.nan)))
    columns = ["paper_row", "paper_mean", "paper_se"]
    return table.join(pd.DataFrame(map(tuple, found), columns=columns, index=table.index))


def distance_from_paper(table: pd.DataFrame) -> pd.Series:
    """Our mean minus the paper's, in combined standard errors."""
    return (table["mean"] - table["paper_mean"]) / np.hypot(table["se"], table["paper_se"])


def agreement(section: str, what: str, rows: pd.DataFrame) -> Claim:
    """The claim that these rows of a published table can be had again."""
    distance = distance_from_paper(rows).abs().dropna()
    measured = f"{len(distance)} rows; the furthest is {distance.max():.1f} standard errors away"
    holds = bool(distance.max() <= AGREEMENT) if len(distance) else None
    return Claim(
        section, f"{what} recur within {AGREEMENT} combined standard errors", measured, holds
    )
