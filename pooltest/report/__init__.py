"""From rows to tables, figures and words, by functions that remember nothing.

- `summary` takes means, and `published` sets the paper's numbers beside them.
- `tables` makes a summary or a table of gains readable, and `latex` and `exports` write that out.
- `captions` says whose rows a table or a figure shows.
- `bars`, `curves`, `grids`, `scatters` and `stacks` are the figures. None loads Matplotlib until it draws.
- `claims` states a claim and its verdict, and `reproduction` counts the rows that agree with the paper's.
- `answer` says how a reader's own methods did.
"""
