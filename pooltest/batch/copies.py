"""`pooltest notebooks`: copies of the shipped notebooks, for a reader to edit."""

import re
from pathlib import Path

from pooltest.files import PathLike, as_path, shipped, write_atomically

# A copy travels without the manual, so each link to it becomes its words and the page's name.
MANUAL_LINK = re.compile(rb"\[([^][]+)\]\(\.\./([^)#]+)[^)]*\)")
IN_WORDS = rb"\1 (`\2` in the repository)"


def copy_notebooks(folder: PathLike) -> dict[Path, bool]:
    """Copy the notebooks out to edit. None is overwritten.

    Parameters
    ----------
    folder
        Where to put them.

    Returns
    -------
    dict of Path to bool
        Each copy, and whether it was written now.
    """
    written = {}
    for source in sorted(shipped("notebooks").glob("*.ipynb")):
        target = as_path(folder) / source.name
        is_new = not target.exists()
        if is_new:
            write_atomically(target, MANUAL_LINK.sub(IN_WORDS, source.read_bytes()))
        written[target] = is_new
    return written
