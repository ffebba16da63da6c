"""Writing a run's files, all or none, with the claims and the manifest that all notebooks share."""

import io
import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from pooltest.batch.parameters import sample_of
from pooltest.files import LOCK_TIMEOUT, locked, write_atomically, write_together
from pooltest.report.exports import to_csv
from pooltest.report.reproduction import claims_page
from pooltest.text import unescaped

BATCH = "POOLTEST_BATCH"  # `pooltest reproduce` sets this for its kernels
CHUNKS = "build/chunks"  # where finished results wait until their run has ended well
ADDED = "_added"  # on the name of each file that only added methods, or other people, bring about
CLAIMS, MANIFEST = "figures/claims.csv", "figures/manifest.json"
# Each with the notebook that makes it, since a reader's own table may have the same name.
PAPERS_TABLES = {"table1.csv": "02_small_instances", "table2.csv": "03_large_instances"}

Files = Mapping[str, str | bytes]  # by their paths in the folder of a run


def is_about_added(filename: str) -> bool:
    """Whether this file of `figures/` is there only for added methods or other people."""
    return Path(filename).stem.endswith(ADDED)


@contextmanager
def _damage_named(out: Path, names: str) -> Iterator[None]:
    try:
        yield
    except (ValueError, KeyError, TypeError) as error:  # as after a spreadsheet has rearranged one
        raise ValueError(f"{names} in {out / 'figures'} is damaged; remove it ({error})") from None


def read_manifest(out: Path) -> dict[str, Any]:
    """What made each file of `figures/`, by its name. Claims are listed as "claims.csv#01_examples"."""
    with _damage_named(out, "manifest.json"):
        return dict(json.loads((out / MANIFEST).read_bytes())) if (out / MANIFEST).exists() else {}


def spare_fuller_run(out: Path, notebook: str, parameters: Mapping[str, Any], option: str) -> None:
    """Refuse a run whose files would replace those of a larger sample. `option` chose the folder."""
    earlier = read_manifest(out).get(f"claims.csv#{notebook}", {}).get("parameters", {})
    sample = sample_of(notebook, parameters)
    for name, size in sample_of(notebook, earlier).items():
        if sample.get(name, size) < size:
            raise ValueError(
                f"{out / 'figures'} holds a run of {notebook} with {name}={size}, and this one has only "
                f"{sample[name]}. Choose another {option}, or replace it by `pooltest reproduce --force`"
            )


def figures_locked(out: Path, timeout: float = LOCK_TIMEOUT) -> AbstractContextManager[object]:
    """The lock of `figures/`. Its file is in `build/`, which nobody commits."""
    return locked(out / "build" / "figures", timeout)


def record(
    out: Path,
    files: Files,
    entries: Mapping[str, Any],
    claims: pd.DataFrame,
    run: Mapping[str, Any],
) -> None:
    """Write one notebook's files, and its part of the shared ones. `run` is its entry for the claims."""
    notebook = run["notebook"]
    claims = claims.assign(notebook=notebook, seed=str(run["seed"]))
    claims["quick"] = "yes" if run["quick"] else "no"
    with figures_locked(out):  # another notebook may be finishing too
        manifest = {  # an earlier run's added methods are no longer in the tables
            name: entry
            for name, entry in read_manifest(out).items()
            if not (is_about_added(name) and entry["notebook"] == notebook)
        }
        manifest |= {Path(path).name: entries[path] for path in files if path.startswith("figures")}
        manifest[f"claims.csv#{notebook}"] = run
        with _damage_named(out, ", ".join(["claims.csv", *PAPERS_TABLES])):
            if (out / CLAIMS).exists():
                earlier = pd.read_csv(out / CLAIMS, dtype=str, keep_default_na=False).map(unescaped)
                claims = pd.concat([claims, earlier[earlier["notebook"] != notebook]]).fillna("")
            claims = claims.sort_values("notebook", kind="stable")
            page = claims_page(claims, papers_tables(out, manifest, files))
        listing = json.dumps(manifest, indent=1, sort_keys=True) + "\n"
        _publish(
            out, {**files, CLAIMS: to_csv(claims), "figures/claims.md": page, MANIFEST: listing}
        )


def papers_tables(out: Path, manifest: Mapping[str, Any], files: Files) -> Iterator[pd.DataFrame]:
    """Those of Tables 1 and 2 that the manifest lists, as they stand once `files` are written."""
    for name, notebook in PAPERS_TABLES.items():
        path = f"figures/{name}"
        if manifest.get(name, {}).get("notebook") == notebook and (
            path in files or (out / path).exists()
        ):
            yield pd.read_csv(io.StringIO(str(files[path])) if path in files else out / path)


def _publish(out: Path, files: Files) -> None:
    """Write the files, and remove those about added methods that their manifest no longer lists."""
    unlisted = read_manifest(out).keys() - json.loads(files.get(MANIFEST, "{}")).keys()
    outdated = [
        path
        for path in out.glob("figures/*")
        if path.name in unlisted and is_about_added(path.name)
    ]
    write_together({**dict.fromkeys(outdated), **{out / path: files[path] for path in files}})


@contextmanager
def staged(out: Path) -> Iterator[Path]:
    """A folder to use in place of `out`. Its files go to `out` only if the work inside ends well."""
    stage = out / "build" / "stage"  # always the same, so that its finished results serve a rerun

    def written() -> list[Path]:
        return [*stage.glob("figures/*"), *stage.glob("build/*.csv")]

    for path in written():
        path.unlink()
    for name in CLAIMS, MANIFEST, *(f"figures/{name}" for name in PAPERS_TABLES):
        if (out / name).exists():
            write_atomically(stage / name, (out / name).read_bytes())
    yield stage
    with figures_locked(out):
        _publish(out, {path.relative_to(stage).as_posix(): path.read_bytes() for path in written()})
    shutil.rmtree(stage, ignore_errors=True)
