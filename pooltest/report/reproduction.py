"""`claims.md`: which rows of the paper's tables are reproduced, and then every claim."""

from collections.abc import Iterable, Iterator

import pandas as pd

from pooltest.report.claims import OURS, doubts_first
from pooltest.report.exports import to_markdown
from pooltest.report.published import (
    AGREEMENT,
    DISAGREES,
    disagrees,
    is_learned,
    is_too_small,
    papers_table,
    printed,
)
from pooltest.report.tables import setting_labels

VERDICT = """## What is reproduced

**{count} are reproduced:** our mean is within
{agreement} combined standard errors of the paper's. {others}{small}

"""
ONLY_LEARNED = "That includes every static, greedy and optimal row, on which its main result rests."
SMALL = " This run's sample is much smaller than the paper's, so its agreement shows little."
LEARNED = """The authors' code for the learned rows differs from their text, so these rows follow their code.
{mark} marks a mean that is not reproduced. Standard errors leave out the luck of training, and each network
was trained once.

{table}
- **PPO.** After a negative test, their code forgets who was cleared before it, and it gives no reward for a
  first pool of the largest size (`PPO_bucket_gymnasium_B5_use.py` at commit 4d5de40, lines 487 and 238 to
  254). These rules explain most of the distance from their text to their table, as notebook 05 shows.
  Their trainer, which is stable-baselines3 with every default, explains the rest.
- **Supervised.** This network predicts a whole plan. Their code plays it as it stands, even if a pool is
  empty, and notebook 02 measures what that costs. The gap that is left is probably due to how their
  training labels break ties.

"""
CLAIMS_PAGE = """# Claims, checked

{summary}## How to read the claims

Those that fail or are unclear come first. Each verdict is computed by the notebook named. "unclear"
means that the 95% interval allows both answers. A figure after ± is the half-width of that interval.
`manifest.json` has the parameters, and `quick` marks a run on fewer instances.

## The paper's claims

They are in our words. Brackets say where our reading goes beyond the paper's.

{theirs}
## Our own findings

The paper does not make these statements. We put them to the same test.

{ours}"""


def claims_page(claims: pd.DataFrame, tables: Iterable[pd.DataFrame]) -> str:
    """The verdict on Tables 1 and 2, the paper's claims with their sections, and then ours."""
    claims = doubts_first(claims)
    ours = claims["section"] == OURS
    return CLAIMS_PAGE.format(
        summary=what_is_reproduced(tables),
        theirs=to_markdown(claims[~ours]),
        ours=to_markdown(claims[ours].drop(columns="section")),
    )


def what_is_reproduced(tables: Iterable[pd.DataFrame]) -> str:
    """Markdown on the rows of Tables 1 and 2. It is empty if none stands for one of the paper's."""
    if (rows := _judged(tables)).empty:
        return ""
    far, learned = disagrees(rows), is_learned(rows["method"])
    text = VERDICT.format(
        count=_count(rows),
        agreement=AGREEMENT,
        others="A static, greedy or optimal row is not." if far[~learned].any() else ONLY_LEARNED,
        small=SMALL * is_too_small(rows),
    )
    if not learned.any():
        return text
    shown = _side_by_side(rows).assign(**{"": far.map({True: DISAGREES, False: ""})})
    return text + LEARNED.format(mark=DISAGREES, table=to_markdown(shown[learned]))


def in_brief(tables: Iterable[pd.DataFrame]) -> Iterator[str]:
    """The same count as plain lines, with each row that is not reproduced."""
    if not (rows := _judged(tables)).empty:
        small = SMALL * is_too_small(rows)
        yield f"{_count(rows)} are reproduced, within {AGREEMENT} combined standard errors.{small}"
        for row, theirs, ours in _side_by_side(rows)[disagrees(rows)].to_numpy():
            yield f"  not reproduced: {row}: the paper has {theirs}, and we have {ours}"


def _judged(tables: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """The rows that stand for one of the paper's."""
    judged = [table.dropna(subset="ses_apart") for table in tables]
    return pd.concat(judged, ignore_index=True) if judged else pd.DataFrame()


def _count(rows: pd.DataFrame) -> str:
    numbers = papers_table(rows).unique()
    tables = "Tables 1 and 2" if len(numbers) > 1 else f"Table {numbers[0]}"
    return f"{(~disagrees(rows)).sum()} of the {len(rows)} rows of the paper's {tables}"


def _side_by_side(rows: pd.DataFrame) -> pd.DataFrame:
    names = rows["paper_row"] + ", " + setting_labels(rows.drop(columns="population"))
    ours = [
        f"{printed(row.mean)} ({row.mean / row.paper_mean - 1:+.1%})" for row in rows.itertuples()
    ]
    return pd.DataFrame({"row": names, "the paper": rows["paper_mean"].map(printed), "ours": ours})
