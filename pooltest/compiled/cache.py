"""The folder of Numba's cache: one for each install and each version of the kernels.

Numba only notices edits to a function's own file, not to the kernels that it calls. So the folder is
named after the source of every file that holds a kernel.
"""

import hashlib
import os
import sys
from pathlib import Path
from types import FunctionType

import platformdirs

PACKAGE = Path(__file__).parents[1]


def _fingerprint() -> str:
    """Of this install, and of every file that holds a kernel or decides how kernels are compiled."""
    digest = hashlib.sha256(os.fsencode(PACKAGE) + sys.version.encode())
    for path in sorted(PACKAGE.rglob("*.py")):
        text = path.read_bytes()
        if b"\n@compiled" in text or path.parent.name == "compiled":
            digest.update(text)
    return digest.hexdigest()[:16]


_HOME = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("pooltest")
# Named now, since the files may be edited while this process runs.
FOLDER = Path(_HOME, f"kernels-{_fingerprint()}").absolute()


def holds(function: FunctionType) -> bool:
    """Whether Numba has kept this function for this processor. It answers without loading Numba."""
    module = Path(function.__code__.co_filename).stem
    indexes = FOLDER.glob(f"*/{module}.{function.__qualname__}-*.nbi")
    try:
        return any(_processor() in index.read_bytes() for index in indexes)
    except (ImportError, OSError):
        return False


def _processor() -> bytes:
    from llvmlite import binding  # which loads ten times as fast as Numba

    return str(os.environ.get("NUMBA_CPU_NAME") or binding.get_host_cpu_name()).encode()
