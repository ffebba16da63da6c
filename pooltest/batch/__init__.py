"""Notebooks and their files: one run of a notebook, and `pooltest reproduce`, which runs many.

- `run` is what a notebook starts with. `parameters` declares and checks what it takes, and `declared`
  reads a notebook's own defaults. `added` shows how a reader's methods did.
- `ledger` writes a run's files, with the claims and the manifest that all notebooks share.
- `reproduce` is the command. `request` checks it, `scheduler` and `kernel` run the notebooks, `outcome`
  prints what they wrote, and `check` compares that with the shipped tables.
- `copies` is `pooltest notebooks`.
"""
