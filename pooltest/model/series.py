"""Pairing pandas Series by their index, as pandas would, without importing it."""

from functools import cache
from typing import Any

Rows = tuple[str, ...]  # an index, as text


def is_series(values: Any) -> bool:
    """Whether `values` has an index in the manner of pandas."""
    return hasattr(values, "iloc")


def rows_of(values: Any) -> Rows:
    """The index of a Series, and nothing for anything else."""
    return tuple(map(str, values.index)) if is_series(values) else ()


@cache
def counting_rows(size: int) -> Rows:
    """The index that only counts, and so says nothing of who is who: "0", "1" and so on."""
    return tuple(map(str, range(size)))


def shared_rows(utility: Any, p_healthy: Any, names: Any) -> Rows:
    """The order for the arguments that are Series: that of the names if they index them."""
    rows = rows_of(utility) or rows_of(p_healthy) or rows_of(names)
    if not rows or not isinstance(names, list) or rows == counting_rows(len(rows)):
        return rows
    labels = tuple(map(str, names))
    if labels == rows or sorted(labels) != sorted(rows):
        return rows
    if not (rows_of(utility) and rows_of(p_healthy)):  # the one with no index could follow either
        raise ValueError("names and the Series' index hold the same people in two orders")
    return labels


def in_order(name: str, values: Any, rows: Rows) -> Any:
    """A Series in the order of `rows`. Anything else is taken to be in that order."""
    own = rows_of(values)
    if not own or own == rows:
        return values
    if sorted(own) != sorted(rows) or len(set(own)) < len(own):
        raise ValueError(
            f"the index of {name} does not match the others', so its rows cannot be paired with "
            "theirs. Give them one index, or pass .to_numpy() to pair them by position"
        )
    place = {row: at for at, row in enumerate(own)}
    return values.iloc[[place[row] for row in rows]]
