"""`pooltest reproduce`: running whole notebooks.

`batch` has the steps in order. `request` checks what was asked for, `scheduler` runs each notebook in a
`kernel`, `status` follows their reports, and `display` draws them. `summary` says what was written, and
`comparison` sets it beside the shipped tables.
"""
