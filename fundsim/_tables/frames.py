"""DataFrames."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from fundsim._tables.cells import Column, Table, cell_of, text_of


class FrameTable(Table):
    """A DataFrame's columns, after any levels of its index that have a name of their own."""

    first_row = -1  # so that the rows of data are numbered as `iloc` numbers them

    def __init__(self, frame: pd.DataFrame) -> None:
        headings = [_heading(label) for label in frame.columns]
        levels = [_heading(name) for name in frame.index.names]
        self._frame = frame
        self._levels = [level for level, name in enumerate(levels) if name not in ("", *headings)]
        self.head = [[levels[level] for level in self._levels] + headings]

    def rows(self) -> Iterator[list[str]]:
        yield self.head[0]
        texts = (column.as_text() for column in self.body(0, len(self.head[0])))
        yield from map(list, zip(*(text.cells[text.codes] for text in texts), strict=True))

    def body(self, header: int, width: int) -> list[Column]:
        levels = [self._frame.index.get_level_values(level) for level in self._levels]
        columns = [values for _, values in self._frame.items()]
        return [_column(values.array) for values in (*levels, *columns)]


def _heading(label: object) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(text_of(cell_of(part)) for part in parts).strip()


def _column(values: ExtensionArray) -> Column:
    if values.dtype.name == "float64" and np.asarray(values).dtype.isnative:
        return Column(np.ascontiguousarray(values), np.arange(len(values)))
    # Mixed objects may not be hashable, and True would pass for 1.
    if pd.api.types.is_object_dtype(values.dtype):
        objects = np.asarray(values)
        if pd.api.types.infer_dtype(objects) != "string":
            return Column.of(objects)
    try:
        codes, distinct = values.factorize(use_na_sentinel=False)
    except (TypeError, ValueError, NotImplementedError):  # a type that pandas cannot hash
        return Column.of(values)
    return Column(np.fromiter(map(cell_of, distinct), object, len(distinct)), codes)
