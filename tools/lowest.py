"""Print each dependency of pyproject.toml pinned at its floor, as constraints for `make lowest`."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
extras = project["optional-dependencies"]
for requirement in [*project["dependencies"], *extras["learning"], *extras["dask"]]:
    name, _, floor = requirement.partition(">=")
    print(f"{name.partition('[')[0]}=={floor.partition(',')[0]}")
