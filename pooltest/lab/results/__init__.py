"""Reading and writing a results sheet.

- `read` holds `read_results`. Start there.
- `layout` gives each column its role, from its header or an option.
- `pools` reads each row's label, people and result, and joins rows into pools.
- `doubts` holds a negative pool while a cell beside one of its members is not understood, and
  refuses a sheet that could be read in two ways.
- `write` adds a test, or fills in a pending one.
"""
