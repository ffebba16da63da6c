"""`pooltest notebooks`: copies of the shipped notebooks, for a reader to edit."""

from pathlib import Path

from pooltest.files import PathLike, as_path, shipped, write_atomically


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
            write_atomically(target, source.read_bytes())
        written[target] = is_new
    return written
