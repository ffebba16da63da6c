"""Finding the table in a file, however it was saved. The wings say what its columns mean."""
