"""Finding the table in a file, however it was saved. Its callers say what the columns mean.

- `table` finds the header and the rows, and gives a `Table`. Start at its `read_table`.
- `decoding` turns bytes into text, and `workbooks` an xlsx file into cells.
- `numerals` reads numbers as people write them.
"""
