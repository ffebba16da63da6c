"""Finding the table in a file, however it was saved. Its callers say what the columns mean.

- `table` finds the header and the rows, and gives a `Table`. Start at its `read_table`.
- `text_files` turns a CSV file into cells, and `workbooks` an xlsx file.
- `numerals` reads numbers as people write them.
"""
