"""Any file or DataFrame as a table of cells, and headings, numbers and totals as people write them.

`sources` is the way in. What the cells mean is left to the caller. Most of these modules load
pandas, so callers import them on first use.

Any cell may hold a Social Security number, so a message gives a cell's place, never its content.
"""
