"""`make site`: gather the README, notebooks, docs, game and reference, and run Sphinx on them."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

import reference
from sphinx.cmd.build import build_main

from pooltest import lesson

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


# The navigation: each section's caption, and patterns for its pages in order.
SECTIONS = {
    "Start": "game docs/install figures/claims",
    "The paper": "notebooks/0[1-6]* docs/reproducing docs/own-policy docs/paper-map docs/differences",
    "Beyond it": "notebooks/07* notebooks/1*",
    "Teaching": "notebooks/08* docs/teaching",
    "Your own data": "notebooks/09* docs/lab",
    "The library": "docs/methods docs/upper-bound docs/optimum docs/readouts docs/training",
    "Reference": "reference/* docs/command-line docs/formats docs/performance",
    "The code": "docs/architecture docs/contributing",
}


def contents(caption: str, patterns: str) -> str:
    """One section of the navigation."""
    options = [":hidden:", ":glob:", f":caption: {caption}"]
    return "\n".join(["", "```{toctree}", *options, "", *patterns.split(), "```", ""])


def build(out: Path) -> int:
    """Write the site into `out`, and return Sphinx's exit status. A warning is a failure."""
    if faults := reference.faults():
        print("The reference is incomplete:", *faults, sep="\n  ", file=sys.stderr)
        return 1
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        shutil.copytree(HERE, source, ignore=shutil.ignore_patterns("build.py", "__pycache__"))
        for folder in "notebooks", "docs", "figures", "data":
            shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*"))
        games = json.dumps(lesson.web_games(), separators=(",", ":"))
        (source / "static" / "games.js").write_text(f"const GAMES = {games};\n", encoding="utf-8")
        (source / "reference").mkdir()
        for door in reference.DOORS:
            (source / "reference" / f"{door}.rst").write_text(
                reference.page(door), encoding="utf-8"
            )
        home = (ROOT / "README.md").read_text(encoding="utf-8")
        home = home.replace("\n```sh", "\nNew to the idea? [Play the game](game.md).\n\n```sh", 1)
        for caption, patterns in SECTIONS.items():
            home += contents(caption, patterns)
        (source / "index.md").write_text(home, encoding="utf-8")
        shutil.rmtree(out, ignore_errors=True)
        doctrees = Path(scratch, "doctrees")
        return build_main(["-q", "-W", "--keep-going", "-d", str(doctrees), str(source), str(out)])


if __name__ == "__main__":
    sys.exit(build(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "build" / "site"))
