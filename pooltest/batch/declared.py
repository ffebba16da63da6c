"""What a notebook's own text says of it."""

import ast
import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

TAGS = "parameters", "injected-parameters"


class Declared(NamedTuple):
    """What a notebook's own text says: the name that it gives `Run`, and its parameters' defaults."""

    name: str
    defaults: dict[str, Any]
    injected: dict[str, Any]  # by an earlier run, whose cell papermill would replace
    untagged: set[str]  # if no cell is tagged, the names that it sets over papermill's values


def declared_in(source: Path) -> Declared:
    """Read from the file, so that a reader's notebook or an edited copy is taken as it is."""
    try:
        cells = json.loads(source.read_text(encoding="utf-8-sig")).get("cells", [])
        code = [(cell, "".join(cell["source"])) for cell in cells if cell["cell_type"] == "code"]
        tagged = {
            tag: text for cell, text in code[::-1] for tag in cell["metadata"].get("tags", ())
        }
        defaults, injected = (assigned(tagged.get(tag, "")) for tag in TAGS)
    except (ValueError, AttributeError, TypeError, KeyError, SyntaxError) as error:
        raise ValueError(f"{source} is not a readable notebook: {error}") from None
    whole = "\n".join(text for _, text in code if text != tagged.get(TAGS[1]))
    named = re.search(r"""\bRun\(\s*["']([^"']+)["']""", whole)
    untagged = [] if TAGS[0] in tagged else re.findall(r"(?m)^(\w+) *=", whole)
    return Declared(named[1] if named else source.stem, defaults, injected, set(untagged))


def assigned(cell: str) -> dict[str, Any]:
    """The names that a cell's own lines assign, each with its value if that is a `literal`."""
    values: dict[str, Any] = {}
    for line in ast.parse(re.sub(r"(?m)^[%!].*", "", cell)).body:  # without IPython's magics
        match line:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                values[name] = literal(value, None)
    return values


def literal(code: Any, otherwise: Any) -> Any:
    """The value of some Python that is a plain number, text or list. Nothing is run."""
    with suppress(ValueError, SyntaxError, TypeError):
        return ast.literal_eval(code)
    return otherwise
