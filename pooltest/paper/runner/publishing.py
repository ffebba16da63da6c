"""Putting a run's files into `figures/`: all of them or none, and with nothing outdated left."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

from pooltest.files import LOCK_TIMEOUT, locked, write_atomically, write_together
from pooltest.paper.added.answer import is_about_added

SHARED_FILES = ("claims.csv", "manifest.json")  # each notebook replaces only its own part of these


def read_manifest(folder: Path) -> dict[str, Any]:
    """What made each file in `folder`, by its name."""
    path = folder / "manifest.json"
    if not path.exists():
        return {}
    return dict(json.loads(path.read_bytes()))


def figures_locked(out: Path, timeout: float = LOCK_TIMEOUT) -> AbstractContextManager[object]:
    """The lock of `figures/`. Its file is in `build/`, which nobody commits."""
    return locked(out / "build" / "figures", timeout)


def publish(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write `files`, the manifest among them. Remove those about added methods that it no longer lists.

    The caller holds `figures_locked`.
    """
    unlisted = read_manifest(folder).keys() - json.loads(files.get("manifest.json", "{}")).keys()
    outdated = [p for p in folder.glob("*") if p.name in unlisted and is_about_added(p.name)]
    written = {folder / name: content for name, content in files.items()}
    write_together({**dict.fromkeys(outdated), **written})


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A folder to use in place of `out`. Its `figures/` go to `out` only if the work inside ends well."""
    stage = out / "build" / "stage"  # always the same, so that its checkpoints serve a rerun
    shutil.rmtree(stage / "figures", ignore_errors=True)
    for name in SHARED_FILES:
        if (out / "figures" / name).exists():
            write_atomically(stage / "figures" / name, (out / "figures" / name).read_bytes())
    yield stage
    files = {path.name: path.read_bytes() for path in sorted(stage.glob("figures/*"))}
    with figures_locked(out):
        publish(out / "figures", files)
    for rows in stage.glob("build/*.csv"):
        rows.replace(out / "build" / rows.name)
    shutil.rmtree(stage, ignore_errors=True)
