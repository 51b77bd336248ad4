"""How results show themselves: in a terminal, in a notebook and as JSON."""

import html
import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fundsim._base.version import RESULT_FORMAT, VERSION


@dataclass(frozen=True)
class Summary:
    """A titled table of text, with notes under it."""

    title: str
    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    notes: Sequence[str] = ()

    def text(self) -> str:
        table = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip(*table, strict=True)]
        lines = ["  " + "   ".join(map(str.ljust, row, widths)).rstrip() for row in table]
        return "\n".join([self.title, *lines, *self.notes])

    def html(self) -> str:
        def line(tag: str, cells: Sequence[str]) -> str:
            inside = "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells)
            return f"<tr>{inside}</tr>" if cells else ""

        body = line("th", self.header) + "".join(line("td", row) for row in self.rows)
        notes = "".join(f"<p>{html.escape(note)}</p>" for note in self.notes)
        return f"<table><caption>{html.escape(self.title)}</caption>{body}</table>{notes}"


class Displayed(ABC):
    """A result that prints as its summary. Dataclasses that inherit this pass `repr=False`."""

    @abstractmethod
    def _summary(self) -> Summary: ...

    def __repr__(self) -> str:
        return self._summary().text()

    def _repr_html_(self) -> str:
        return self._summary().html()


def json_ready(value: object) -> Any:
    """Plain lists, dicts, numbers and text, with None for NaN and infinity."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [json_ready(item) for item in value]
    to_dict = getattr(type(value), "to_dict", None)
    return to_dict(value) if to_dict else value


def document(kind: str, inputs: Mapping[str, object], **fields: object) -> dict[str, Any]:
    """A result as strict JSON, under the format's and the release's numbers."""
    heading = {"format": RESULT_FORMAT, "fundsim": VERSION, "kind": kind, "inputs": inputs}
    return {name: json_ready(item) for name, item in (heading | fields).items()}


def summary_of(result: Displayed) -> Summary:
    return result._summary()
