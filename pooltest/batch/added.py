"""The part of a notebook that judges the methods which a reader has added."""

import pandas as pd

from pooltest.batch.ledger import ADDED
from pooltest.batch.run import Run
from pooltest.drawing.raster import as_png
from pooltest.experiments.rows import origin_of
from pooltest.notices import ipython_shell
from pooltest.report.answer import added_gains, verdicts

CAPTION = "Paired gain in expected welfare. The cost is the CPU time of a whole tree, or one draw."


def show_added(run: Run, name: str, results: pd.DataFrame) -> pd.DataFrame | None:
    """Judge a reader's methods: their gains, and the instance on which each loses most.

    Each is compared with greedy, the disjoint pools, the optimum if that played, and those added before
    it. On other people, or in other settings than the notebook's own, our methods' gains are given too.

    Parameters
    ----------
    run
        The notebook's run, which keeps the table.
    name
        The table that they were added to. "_added" is put after it, to name the files.
    results
        What an experiment with `extra_methods` gave. It must have disjoint pools too.

    Returns
    -------
    pandas.DataFrame or None
        The gains in readable form, if there are any.
    """
    gains = added_gains(results, with_ours=not run.usual)
    if gains.empty:
        print("No method was added. The cell under 'Your own policy' shows how.")
        return None
    shown = run.table(name + ADDED, gains, CAPTION)
    print(*verdicts(gains), sep="\n")
    if "loss" in results:
        by_method = results.dropna(subset="loss").groupby("method", sort=False)["loss"]
        losses = [max(own, key=lambda loss: loss.rank) for _, own in by_method]
        text = "\n".join(loss.words for loss in losses)
        run._keep(f"figures/{name}{ADDED}.txt", text, origin_of(gains))
        for loss in losses:
            print(f"\n{loss.words}")
            for picture in map(as_png, loss.pictures if ipython_shell() else ()):
                from IPython.display import Image, display

                display(Image(picture[0], **picture[1]))
    return shown
