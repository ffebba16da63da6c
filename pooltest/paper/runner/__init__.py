"""`pooltest reproduce`: running whole notebooks. Start at `reproduce`, which has the steps in order.

- Before: `request` checks what was asked for, against the notebooks' `parameters`.
- During: `scheduler` runs each notebook in a `kernel`, the paper's first, and shows their progress.
- After: `publishing` puts the files in place, `summary` says what was written, and `check` sets it beside
  the shipped tables.

`copies` hands the notebooks out to be edited.
"""
