"""`make site`: gather the README, notebooks, docs, game and reference, and run Sphinx on them."""

import os
import shutil
import sys
import tempfile
from pathlib import Path

import game_page
import notebook_pages
import reference
import results_page
import takeaways
from sphinx.cmd.build import build_main

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


# The navigation: each section's caption, and patterns for its pages in order. A section that is a
# group of the README's notebooks starts with those.
SECTIONS = {
    "Start": "docs/results figures/claims game docs/install",
    "The paper": "docs/reproducing docs/own-policy docs/own-agent docs/paper-map docs/differences",
    "Beyond it": "",
    "Teaching": "docs/teaching",
    "Your own data": "docs/own-people docs/lab",
    "The library": "docs/methods docs/upper-bound docs/optimum docs/readouts docs/scenarios docs/training",
    "Reference": "reference/* docs/command-line docs/formats docs/performance CHANGELOG",
    "The code": "docs/architecture docs/contributing docs/site",
}


def home_page(getting: str) -> str:
    """The README, with a way in to the game and to the wheel, and the navigation."""
    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    notebooks = notebook_pages.groups_in(readme)
    ways_in = "See [the results](docs/results.md), or [play the game](game.md). In a clone:"
    readme = readme.replace("\n```sh", f"\n{ways_in}\n\n```sh", 1)
    lines = [readme.replace("\n## What we find", f"\n## Get it\n\n{getting}\n## What we find", 1)]
    for caption, patterns in SECTIONS.items():
        lines += ["```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", ""]
        lines += [*notebooks.get(caption, []), *patterns.split(), "```", ""]
    return "\n".join(lines)


def gather(source: Path) -> None:
    """Put everything that Sphinx reads into a new folder."""
    shutil.copytree(HERE / "static", source / "static")
    for name in "conf.py", "search_scorer.js":
        shutil.copy(HERE / name, source)
    shutil.copy(ROOT / "CHANGELOG.md", source)
    for folder in "notebooks", "docs", "figures", "data":
        shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*"))
    repository = os.environ.get("GITHUB_REPOSITORY", "")
    getting = takeaways.how_to_get(takeaways.build_wheel(ROOT, source), repository)
    notebook_pages.prepare(source, repository)
    pages = {f"reference/{door}.rst": reference.page(door) for door in reference.DOORS}
    pages["index.md"] = takeaways.under_pictures(source, home_page(getting))
    install, results = (
        (source / "docs" / name).read_text(encoding="utf-8")
        for name in ("install.md", "results.md")
    )
    pages["docs/install.md"] = install.replace("\n## ", f"\n## From this site\n\n{getting}\n## ", 1)
    pages["docs/results.md"] = takeaways.under_pictures(
        source, results_page.with_tables(source, results)
    )
    pages["figures/claims.md"] = results_page.claims_page(source)
    pages["game.md"] = game_page.with_game((HERE / "game.md").read_text(encoding="utf-8"))
    (source / "reference").mkdir()
    for name, text in pages.items():
        (source / name).write_text(text, encoding="utf-8")


def build(out: Path) -> int:
    """Write the site into `out`, and return Sphinx's exit status. A warning is a failure."""
    if faults := reference.faults():
        print("The reference is incomplete:", *faults, sep="\n  ", file=sys.stderr)
        return 1
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        gather(source)
        shutil.rmtree(out, ignore_errors=True)
        doctrees = Path(scratch, "doctrees")
        return build_main(["-q", "-W", "--keep-going", "-d", str(doctrees), str(source), str(out)])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "site"))
