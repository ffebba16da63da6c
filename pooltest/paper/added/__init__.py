"""A reader's own policy, put into the paper's tables: `--method`, and the notebooks' `extra_methods`.

- `comparison` is what a notebook uses: it runs the policies and keeps their gains.
- `specs` turns `ideas.py:discount` into a function, be it a policy or a population, and `sources` carries
  its code to the workers.
- `trial` tries a policy before the sweep scores it, and `failures` says where it went wrong.
- `losses` explains the instance on which it does worst.
- `answer` is what `pooltest reproduce` prints at the end.
"""
