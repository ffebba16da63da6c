"""From instances and methods to rows, and from rows to paired differences. It knows no notebook.

- `instances` draws groups of people, and `populations` finds those that a reader names.
- `policies` turns names and functions into methods, and `sources` loads a reader's files for it.
- `compare` is the experiment. It hands the work to `sweep`, which shares it among processes and keeps
  finished results in `store`. `measures` makes and scores one plan, and `labels` says what ran.
- `assumptions` checks and describes a scenario.
- `trial`, `failures` and `losses` try a reader's policy, say where it failed, and say why it lost.
- `rows` describes the result, and `paired` compares two methods in it.
"""
