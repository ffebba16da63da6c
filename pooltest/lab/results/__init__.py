"""The results sheet: reading any layout of it, and writing to it. Start at `read`."""

from pooltest.lab.results.read import read_results
