"""Write `tests/released/COMMIT.json`, which lists what that commit offers.

The tables of a quick run of its notebooks, by its own code, go into the folder `tests/released/COMMIT`.

Run it as `python tools/record_release.py COMMIT`, with the `learning` extra installed. It reads the
commit's own files, and not the working copy.
"""

import ast
import inspect
import io
import json
import os
import pkgutil
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import typer

ROOT = Path(__file__).resolve().parents[1]
WINGS = ["paper", "paper.verdicts", "lab", "lesson", "learning", "readouts", "scenarios"]
DOORS = ["pooltest", *(f"pooltest.{wing}" for wing in WINGS)]


def is_ours(item: Any) -> bool:
    """Whether this is one of the package's functions or classes."""
    has_body = inspect.isroutine(item) or inspect.isclass(item)
    return has_body and getattr(item, "__module__", "").startswith("pooltest")


def arguments_of(item: Any) -> list[str] | None:
    """Each as `name` or `name=default`, after a star if it can only be given by keyword."""
    if not is_ours(item):
        return None
    arguments = []
    for parameter in inspect.signature(item).parameters.values():
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY):
            star = "*" if parameter.kind is parameter.KEYWORD_ONLY else ""
            default = "" if parameter.default is parameter.empty else f"={parameter.default!r}"
            arguments.append(star + parameter.name + default)
    return arguments


def shown_paths(tree: Path) -> Iterator[str]:
    """Each `module:name` that the manual or a notebook imports, or spells out in full."""
    texts = [path.read_text("utf-8") for path in [tree / "README.md", *tree.glob("docs/*.md")]]
    for path in tree.glob("notebooks/*.ipynb"):
        texts += [cell.source for cell in nbformat.read(path, 4).cells]
    text = "\n".join(texts)
    for module, names in re.findall(r"from (pooltest[\w.]*) import (\([^)]*\)|[\w, ]+)", text):
        for name in re.findall(r"\w+", re.sub(r" as \w+", "", names)):
            yield f"{module}:{name}"
    for module, name in re.findall(r"\b(pooltest(?:\.[a-z_]+)*)\.(\w+)", text):
        yield f"{module}:{name}"


def names_offered(tree: Path) -> dict[str, list[str] | None]:
    """The arguments of each name that is at a front door or is shown, and of its class's members."""
    paths = [f"{door}:{name}" for door in DOORS for name in vars(import_module(door))]
    names = {}
    for path in [*paths, *shown_paths(tree)]:
        if ":_" in path or inspect.ismodule(item := pkgutil.resolve_name(path)):
            continue
        names[path] = arguments_of(item)
        for base in filter(is_ours, item.__mro__) if inspect.isclass(item) else ():
            for member in vars(base):
                if not member.startswith("_"):
                    names[f"{path}.{member}"] = arguments_of(getattr(item, member))
    return dict(sorted(names.items()))


def defined_in(source: str) -> list[str]:
    """The public names that some code defines at its top level."""
    names = []
    for node in ast.parse(source).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            for target in node.targets if isinstance(node, ast.Assign) else [node.target]:
                parts = target.elts if isinstance(target, ast.Tuple) else [target]
                names += [part.id for part in parts if isinstance(part, ast.Name)]
    return [name for name in dict.fromkeys(names) if not name.startswith("_")]


def modules(tree: Path) -> dict[str, list[str]]:
    """The public names that each module defines."""
    found = {}
    for path in sorted(tree.glob("pooltest/**/*.py")):
        module = ".".join(path.relative_to(tree).with_suffix("").parts).removesuffix(".__init__")
        found[module] = defined_in(path.read_text("utf-8"))
    return found


def commands() -> dict[str, list[str]]:
    """Each command's arguments and options."""
    group = typer.main.get_command(import_module("pooltest.cli.app").app)
    return {
        name: [option for parameter in command.params for option in parameter.opts]
        for name, command in group.commands.items()
    }


def notebooks(tree: Path) -> dict[str, list[str]]:
    """Each notebook's parameters."""
    return {
        path.stem: defined_in(cell.source)
        for path in sorted(tree.glob("notebooks/*.ipynb"))
        for cell in nbformat.read(path, 4).cells
        if "parameters" in cell.metadata.get("tags", ())
    }


def as_json(parts: dict[str, dict[str, Any]]) -> str:
    """JSON with a line for each entry of each part."""
    blocks = []
    for part, entries in parts.items():
        lines = [f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in entries.items()]
        blocks.append(f' "{part}": {{\n' + ",\n".join(lines) + "\n }")
    return "{\n" + ",\n".join(blocks) + "\n}\n"


def record_tables(tree: Path, into: Path) -> None:
    """Run the commit's notebooks, and keep each one's tables in a folder of its name."""
    command = [sys.executable, "-m", "pooltest", "reproduce", "--quick", "--out", "quick"]
    subprocess.run(command, cwd=tree, env=os.environ | {"PYTHONPATH": str(tree)}, check=True)
    figures = tree / "quick" / "figures"
    for name, entry in json.loads((figures / "manifest.json").read_bytes()).items():
        if name.endswith(".csv"):
            (into / entry["notebook"]).mkdir(parents=True, exist_ok=True)
            shutil.copy(figures / name, into / entry["notebook"])


def main(commit: str) -> None:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder:
        zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)
        sys.path.insert(0, folder)
        tree = Path(folder)
        parts = {
            "names": names_offered(tree),
            "commands": commands(),
            "notebooks": notebooks(tree),
            "modules": modules(tree),
        }
        record_tables(tree, ROOT / "tests" / "released" / commit)
    (ROOT / "tests" / "released" / f"{commit}.json").write_text(as_json(parts), "utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
