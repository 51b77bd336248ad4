"""XTbML, the XML format of the Society of Actuaries' tables."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NoReturn

from fundsim._base import checks
from fundsim._base.errors import InputError
from fundsim.mortality._reading.cells import tidy
from fundsim.mortality._reading.soa import Document, Part

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element


def parse(text: str) -> Document:
    """The tables of an XTbML file."""
    root = _tree(text)
    if root.tag != "XTbML":
        raise checks.refuse("the XML root element", "'XTbML'", root.tag)
    return Document(
        name=_text(root, "ContentClassification/TableName"),
        content_type=_text(root, "ContentClassification/ContentType"),
        parts=[_part(table) for table in root.iterfind("Table")],
    )


def _tree(text: str) -> Element:
    """The document's root, with namespace prefixes dropped."""
    from xml.etree.ElementTree import TreeBuilder
    from xml.parsers import expat

    def refuse_doctype(*_: object) -> NoReturn:
        raise InputError("it has a DOCTYPE, which could declare XML entities; remove it")

    builder = TreeBuilder()
    parser = expat.ParserCreate()
    # Entities can be declared only in a DOCTYPE, so stopping at its start means none is expanded.
    parser.StartDoctypeDeclHandler = refuse_doctype
    parser.StartElementHandler = lambda tag, fields: builder.start(tag.rpartition(":")[2], fields)
    parser.EndElementHandler = lambda tag: builder.end(tag.rpartition(":")[2])
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise InputError(f"it is not well-formed XML: {error}") from None
    return builder.close()


def _part(table: Element) -> Part:
    entries = list(_entries(table))
    if len(entries) != sum(1 for _ in table.iter("Y")):
        raise InputError("its values are not laid out by age, or by issue age and duration")
    return Part(
        description=_text(table, "MetaData/TableDescription"),
        axes=[
            _text(axis, "AxisName") or tidy(axis.get("id", ""))
            for axis in table.iterfind("MetaData/AxisDef")
        ],
        scaling=_text(table, "MetaData/ScalingFactor"),
        last_age=_text(table, "MetaData/AxisDef/MaxScaleValue"),
        entries=entries,
    )


def _entries(table: Element) -> Iterator[tuple[str, str, str]]:
    for axis in table.iterfind("Values/Axis"):
        age = axis.get("t")
        for value in [*axis.iterfind("Y"), *axis.iterfind("Axis/Y")]:
            label, text = tidy(value.get("t", "")), tidy(value.text or "")
            yield (label, "1", text) if age is None else (tidy(age), label, text)


def _text(element: Element, path: str) -> str:
    return tidy(element.findtext(path, ""))
