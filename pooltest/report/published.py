"""The paper's published numbers, and which of our rows stand beside them."""

from functools import cache

import numpy as np
import pandas as pd

from pooltest.experiments.instances import PAPERS_TABLE
from pooltest.experiments.rows import SETTING
from pooltest.files import shipped
from pooltest.learning.ppo_stages import AS_DESCRIBED

# Two independent means agree within this many combined standard errors. With fewer, one of a table's
# many rows would fail by chance; with more, a real difference could pass.
AGREEMENT = 3
# Times the paper's standard error. Past this, agreeing shows only that our sample is small.
NOISIEST = 2
DISAGREES = "†"  # the mark of a row that is further than AGREEMENT from the paper's
LUCK_OF_TRAINING = "Standard errors leave out the luck of training"

# Our methods that stand for one of the paper's under another name, each closer to it than any of the
# same name. The closest come first.
COUNTERPARTS = {
    "milp": "milp",
    "optimal_disjoint": "milp",
    "greedy_dynamic:algorithm1": "greedy_dynamic",
    "greedy_dynamic:gibbs": "greedy_dynamic",
    "supervised:authors": "supervised",
    **{f"ppo:authors-{variant}": f"ppo:{variant}" for variant in AS_DESCRIBED},
}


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
    """A summary with the paper's row, mean and standard error, where it has one for that welfare.

    Each of the paper's rows is judged once: only the closest of our methods to it has `ses_apart`.
    """
    theirs = _published("tables").set_index(["table", *SETTING, "method"])[["row", "mean", "se"]]
    is_welfare = table["measure"].isin(["expected", "realized"])
    keys = table[[*SETTING, "method"]].assign(table=papers_table(table).where(is_welfare, 0))
    is_named_alike = pd.MultiIndex.from_frame(keys[theirs.index.names]).isin(theirs.index)
    keys["method"] = keys["method"].where(is_named_alike, keys["method"].replace(COUNTERPARTS))
    table = table.join(
        keys.join(theirs.add_prefix("paper_"), theirs.index.names).filter(like="paper_")
    )
    closeness = table["method"].map({method: at for at, method in enumerate(COUNTERPARTS)})
    closest = keys.loc[closeness.sort_values(kind="stable").index].drop_duplicates().index
    apart = (table["mean"] - table["paper_mean"]) / np.hypot(table["se"], table["paper_se"])
    return table.assign(ses_apart=apart[closest])


def papers_table(rows: pd.DataFrame) -> pd.Series:
    """For each row, the number of the paper's table whose instances it is on, or else 0."""
    by_size = rows["n"].map({3: 1, 5: 1, 50: 2}).fillna(0)
    is_the_papers = by_size == rows["population"].map(PAPERS_TABLE)
    return by_size.where(is_the_papers & pd.isna(rows.get("scenario")), 0).astype(int)


def disagrees(table: pd.DataFrame) -> pd.Series:
    """For each row of a summary, whether it stands for one of the paper's and does not reproduce it."""
    return table["ses_apart"].abs() > AGREEMENT


def is_too_small(table: pd.DataFrame) -> bool:
    """Whether some row's sample is so much smaller than the paper's that agreeing shows little."""
    return bool((table["se"] > NOISIEST * table["paper_se"]).any())


def is_learned(methods: pd.Series) -> pd.Series:
    """For each method, whether it is one of the paper's two learners."""
    return methods.astype(str).str.partition(":")[0].isin(["ppo", "supervised"])


def printed(mean: float) -> str:
    """A mean welfare, with the decimals that the paper gives."""
    return f"{mean:.{3 if mean < 1 else 2}f}"
