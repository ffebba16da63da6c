"""`make site`: gather the README, notebooks and docs, export the game, and run Sphinx on them."""

import json
import shutil
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from pooltest import lesson

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent


def contents(caption: str, pages: list[str]) -> str:
    """One section of the navigation."""
    return "\n".join(
        ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
    )


def build(out: Path) -> int:
    """Write the site into `out`, and return Sphinx's exit status. A warning is a failure."""
    with tempfile.TemporaryDirectory() as scratch:
        source = Path(scratch, "source")
        shutil.copytree(HERE, source, ignore=shutil.ignore_patterns("build.py", "__pycache__"))
        for folder in "notebooks", "docs", "figures", "data":
            shutil.copytree(ROOT / folder, source / folder, ignore=shutil.ignore_patterns(".*"))
        games = json.dumps(lesson.web_games(), separators=(",", ":"))
        (source / "static" / "games.js").write_text(f"const GAMES = {games};\n", encoding="utf-8")
        notebooks, docs = (
            [f"{folder}/{path.stem}" for path in sorted((source / folder).glob(pattern))]
            for folder, pattern in (("notebooks", "*.ipynb"), ("docs", "*.md"))
        )
        home = (ROOT / "README.md").read_text(encoding="utf-8")
        home = home.replace("\n```sh", "\nNew to the idea? [Play the game](game.md).\n\n```sh", 1)
        home += contents("Start", ["game", "figures/claims"]) + contents("Notebooks", notebooks)
        (source / "index.md").write_text(home + contents("Manual", docs), encoding="utf-8")
        shutil.rmtree(out, ignore_errors=True)
        doctrees = Path(scratch, "doctrees")
        return build_main(["-q", "-W", "--keep-going", "-d", str(doctrees), str(source), str(out)])


if __name__ == "__main__":
    sys.exit(build(ROOT / "build" / "site"))
