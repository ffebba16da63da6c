"""The modules of js/, put into a page so that they also load from `file://`.

Browsers refuse to import a module from a local file, but accept one from a `data:` address. So the
page gets an import map that gives each module such an address, and no bundler is needed.
"""

import json
from base64 import b64encode
from pathlib import Path
from typing import Any

MODULES = Path(__file__).resolve().parent / "js"


def address_of(module: Path) -> str:
    """A module as a `data:` address. Nothing is relative to one, so its imports go by bare name."""
    code = module.read_text(encoding="utf-8").replace(' from "./', ' from "')
    code += f"//# sourceURL={module.name}\n"  # for the browser's debugger
    return f"data:text/javascript;base64,{b64encode(code.encode()).decode()}"


def starting(module: str, data: Any) -> str:
    """The HTML that calls `start(data)` in one of the modules."""
    imports = {path.name: address_of(path) for path in sorted(MODULES.glob("*.js"))}
    argument = json.dumps(data).replace("<", "\\u003c")  # so that no text can end the script
    return (
        f'<script type="importmap">{json.dumps({"imports": imports})}</script>\n'
        f'<script type="module">import {{ start }} from "{module}"; start({argument});</script>'
    )


def raw(html: str) -> str:
    """Markdown that passes some HTML through untouched."""
    return f"\n```{{raw}} html\n{html}\n```\n"


def place_for(name: str) -> str:
    """Markdown for an element that a module fills."""
    return raw(
        f'<div id="{name}" class="play mathjax_ignore">'
        "<noscript>This part needs JavaScript.</noscript></div>"
    )
