"""The files of `figures/` that all notebooks share: the claims and the manifest."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.paper.added.answer import is_about_added
from pooltest.paper.reproduction import summary
from pooltest.paper.runner.publishing import read_manifest
from pooltest.paper.summaries import SETTING
from pooltest.paper.tables import claims_page, to_csv
from pooltest.text import unescaped

# Each with the notebook that makes it, since a reader's own table may have the same name.
PAPERS_TABLES = {"table1.csv": "02_small_instances", "table2.csv": "03_large_instances"}


def shared_files(
    folder: Path, entry: Mapping[str, Any], claims: pd.DataFrame, written: Mapping[str, str | bytes]
) -> dict[str, str | bytes]:
    """Those files, with one notebook's part replaced. Its `entry` says what made the `written` files."""
    notebook = entry["notebook"]
    claims = claims.assign(notebook=notebook, seed=str(entry["seed"]))
    claims["quick"] = "yes" if entry["quick"] else "no"
    try:
        if (path := folder / "claims.csv").exists():
            earlier = pd.read_csv(path, dtype=str, keep_default_na=False).map(unescaped)
            claims = pd.concat([claims, earlier[earlier["notebook"] != notebook]]).fillna("")
        manifest = read_manifest(folder)
    except (ValueError, KeyError, TypeError) as error:
        raise ValueError(
            f"claims.csv or manifest.json in {folder} is damaged; remove it ({error})"
        ) from None
    claims = claims.sort_values("notebook", kind="stable")
    for name in list(manifest):  # an earlier run's added methods are no longer in the tables
        if is_about_added(name) and manifest[name]["notebook"] == notebook:
            del manifest[name]
    manifest |= dict.fromkeys([*written, f"claims.csv#{notebook}"], entry)
    return {
        "claims.csv": to_csv(claims),
        "claims.md": claims_page(claims, _reproduced(folder, manifest, written)),
        "manifest.json": json.dumps(manifest, indent=1, sort_keys=True) + "\n",
    }


def _reproduced(
    folder: Path, manifest: Mapping[str, Any], written: Mapping[str, str | bytes]
) -> str:
    """The summary of Tables 1 and 2, as they are about to stand in `folder`."""
    types = {"method": str, **dict.fromkeys([*SETTING, "instances"], int)}
    tables = []
    try:
        for name, notebook in PAPERS_TABLES.items():
            source = io.StringIO(str(written[name])) if name in written else folder / name
            is_there = name in written or (folder / name).exists()
            if is_there and manifest.get(name, {}).get("notebook") == notebook:
                tables.append(pd.read_csv(source, encoding="utf-8").astype(types))
        return summary(tables)
    except (ValueError, KeyError, TypeError) as error:  # as after a spreadsheet has rearranged one
        names = " or ".join(PAPERS_TABLES)
        raise ValueError(f"{names} in {folder} is damaged; remove it ({error})") from None
