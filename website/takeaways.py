"""What a visitor can take away: each result's files, its notebook and command, and the wheel."""

import json
import re
import subprocess
import sys
from pathlib import Path

FORMATS = {"csv": "CSV", "tex": "LaTeX", "pdf": "PDF", "png": "PNG"}
TABLE = "csv", "tex"
FIGURE = "pdf", "png"
PICTURE = re.compile(r"^!\[.*\]\((?:\.\./)?figures/(\w+)\.png\)$", re.M)


def made_by(source: Path) -> dict[str, str]:
    """The notebook that made each file of `figures/`. All of them share the claims, so those are left out."""
    manifest = json.loads((source / "figures" / "manifest.json").read_bytes())
    return {name: entry["notebook"] for name, entry in manifest.items() if "#" not in name}


def _line(parts: list[str]) -> str:
    return f"\n```{{container}} takeaway\n{' · '.join(parts)}\n```\n"


def under(source: Path, name: str, kinds: tuple[str, ...], is_shown: bool = True) -> str:
    """Markdown for a table or a figure of `figures/`, to stand under it if it is shown."""
    notebook = made_by(source)[f"{name}.{kinds[0]}"]
    files = [f"{{download}}`{FORMATS[kind]} </figures/{name}.{kind}>`" for kind in kinds]
    page = f"[notebook {notebook[:2]}](/notebooks/{notebook}.ipynb)"
    command = f"[`pooltest reproduce {notebook[:2]}`](/docs/reproducing.md)"
    return _line(
        [
            f"`{name}`" if is_shown else f"Also written, and not shown: `{name}`",
            *files,
            page,
            command,
        ]
    )


def as_shown(file: str) -> str:
    """The same for a file that the site made from a cell's output, and that no command writes."""
    return _line([f"{{download}}`{FORMATS[file.rpartition('.')[2]]}, as shown </{file}>`"])


def under_pictures(source: Path, markdown: str) -> str:
    """A page, with that line under each of our figures."""
    return PICTURE.sub(lambda found: f"{found[0]}\n{under(source, found[1], FIGURE)}", markdown)


def build_wheel(root: Path, folder: Path) -> Path:
    """This checkout as a wheel, made with no network."""
    command = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target",
        "wheel",
        "--directory",
        folder,
    ]
    subprocess.run(command, cwd=root, check=True, capture_output=True)
    (wheel,) = folder.glob("*.whl")
    return wheel


def how_to_get(wheel: Path, repository: str) -> str:
    """Markdown for the wheel at the site's root. `repository` is GitHub's "owner/name", or empty."""
    clone = f" The code is at <https://github.com/{repository}>." if repository else ""
    return (
        f"To run it without a clone, download {{download}}`the wheel </{wheel.name}>`, which holds the "
        f"library and the notebooks.{clone}\n\n"
        f"```sh\npip install {wheel.name}\npooltest reproduce paper\n```\n"
    )
