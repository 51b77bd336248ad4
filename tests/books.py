"""Writers of the smallest workbooks and pages that hold some rows, from the formats' definitions.

A cell is text, a number, None, `ERROR`, `UNCALCULATED` or a timedelta. A merge is the first row,
the last row and the column.
"""

import datetime
import io
import zipfile
from struct import pack

import xlsxwriter

ERROR, UNCALCULATED = object(), object()
DAY = datetime.timedelta(1)


def _cells(rows):
    return ((r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row) if v is not None)


def _zipped(parts):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return stream.getvalue()


def xlsx(rows, merges=(), from_1904=False, decorate=lambda sheet: None):
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "date_1904": from_1904}) as book:
        sheet, clock = book.add_worksheet("S"), book.add_format({"num_format": "[h]:mm"})
        for top, bottom, column in merges:
            sheet.merge_range(top, column, bottom, column, "")
        for row, column, value in _cells(rows):
            if value is ERROR or value is UNCALCULATED:
                sheet.write_formula(row, column, "=1/0", None, "#DIV/0!" if value is ERROR else 0)
            elif isinstance(value, datetime.timedelta):
                sheet.write(row, column, value / DAY, clock)
            else:
                sheet.write(row, column, value)
        decorate(sheet)
    return stream.getvalue()


def xls(rows, merges=(), from_1904=False):
    def record(kind, body=b""):
        return pack("<HH", kind, len(body)) + body

    sheet = record(0x809, pack("<HH12x", 0x600, 0x10)) + record(0x5E, b"\0\0")
    sheet += record(0x200, pack("<IIHH2x", 0, 2**32 - 1, 0, 2**16 - 1))  # not to be believed
    for row, column, value in _cells(rows):
        place = pack("<HHH", row, column, isinstance(value, datetime.timedelta))
        if value is ERROR:
            sheet += record(0x205, place + b"\x07\x01")
        elif value is UNCALCULATED:
            sheet += record(0x06, place + pack("<d6xHBH", 0, 3, 0x1E, 5))
        elif isinstance(value, str):
            sheet += record(0x204, place + pack("<HB", len(value), 1) + value.encode("utf-16-le"))
        else:
            number = value / DAY if isinstance(value, datetime.timedelta) else value
            sheet += record(0x203, place + pack("<d", number))
    for top, bottom, column in merges:
        sheet += record(0xE5, pack("<5H", 1, top, bottom, column, column))
    head = record(0x809, pack("<HH12x", 0x600, 5)) + record(0x22, pack("<H", from_1904))
    head += b"".join(record(0xE0, pack("<HH16x", 0, form)) for form in (0, 46))
    head += record(0x85, pack("<IHBB1s", len(head) + 17, 0, 1, 0, b"S")) + record(0x0A)
    stream = head + sheet + record(0x0A)
    count = max(8, len(stream) // 512 + 1)
    last, free = 2**32 - 2, 2**32 - 1
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + pack("<16x5H6x", 62, 3, 0xFFFE, 9, 6)
    header += pack("<10I", 0, 1, 1, 0, 4096, last, 0, last, 0, 0)
    index = pack(f"<{count + 2}I", last - 1, last, *range(3, count + 2), last)
    directory = b"".join(
        pack(
            "<64sHBB3I36xIQ",
            name.encode("utf-16-le"),
            2 * len(name) + 2,
            kind,
            1,
            free,
            free,
            *rest,
        )
        for name, kind, *rest in (
            ("Root Entry", 5, 1, last, 0),
            ("Workbook", 2, free, 2, 512 * count),
        )
    )
    return b"".join(
        [
            *(part.ljust(512, b"\xff") for part in (header, index)),
            directory.ljust(512, b"\0"),
            stream.ljust(512 * count, b"\0"),
        ]
    )


def xlsb(rows, merges=(), from_1904=False):
    def record(kind, body=b""):
        small = [bytes([n] if n < 128 else [n & 127 | 128, n >> 7]) for n in (kind, len(body))]
        return b"".join([*small, body])

    def text(value):
        return pack("<I", len(value)) + value.encode("utf-16-le")

    sheet = record(129) + record(148, pack("<4I", 0, len(rows), 0, 9)) + record(145)
    for row, column, value in _cells(rows):
        sheet += record(0, pack("<I13x", row))
        place = pack("<II", column, isinstance(value, datetime.timedelta))
        if value is ERROR:
            sheet += record(3, place + b"\x07")
        elif value is UNCALCULATED:
            sheet += record(9, place + pack("<dHIBHI", 0, 0, 3, 0x1E, 5, 0))
        elif isinstance(value, str):
            sheet += record(6, place + text(value))
        else:
            number = value / DAY if isinstance(value, datetime.timedelta) else value
            sheet += record(5, place + pack("<d", number))
    sheet += record(146)
    sheet += b"".join(record(176, pack("<4I", *merge, merge[2])) for merge in merges) + record(130)
    book = record(131) + record(153, pack("<III", from_1904, 0, 0)) + record(143)
    book += record(156, pack("<II", 0, 1) + text("rId1") + text("S")) + record(144)
    book += record(157, pack("<24xH", 1)) + record(132)
    styles = record(617, pack("<I", 2)) + b"".join(
        record(47, pack("<HH12x", 0, n)) for n in (0, 46)
    )
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    relation = '<Relationships><Relationship Id="rId1" Type="{}" Target="{}"/></Relationships>'
    return _zipped(
        {
            "_rels/.rels": relation.format(f"{kind}/officeDocument", "xl/workbook.bin"),
            "xl/workbook.bin": book,
            "xl/styles.bin": styles + record(618),
            "xl/_rels/workbook.bin.rels": relation.format(f"{kind}/worksheet", "worksheets/1.bin"),
            "xl/worksheets/1.bin": sheet,
        }
    )


def ods(rows, merges=(), from_1904=False, extra=""):
    def cell(row, column, value):
        spans = [
            f'table:number-rows-spanned="{b - t + 1}"'
            for t, b, c in merges
            if (t, c) == (row, column)
        ]
        inside, attributes = "", ""
        if value is ERROR:
            attributes = (
                'office:value-type="string" office:string-value="" calcext:value-type="error"'
            )
        elif value is UNCALCULATED:
            attributes = 'table:formula="of:=2+3"'
        elif isinstance(value, str):
            inside, attributes = f"<text:p>{value}</text:p>", 'office:value-type="string"'
        elif isinstance(value, datetime.timedelta):
            hours, minutes = divmod(round(value.total_seconds() / 60), 60)
            attributes = (
                f'office:value-type="time" office:time-value="PT{hours:02}H{minutes:02}M00S"'
            )
        elif value is not None:
            attributes = f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {attributes} {''.join(spans)}>{inside}</table:table-cell>"

    table = "".join(
        f"<table:table-row>{''.join(cell(r, *pair) for pair in enumerate(row))}</table:table-row>"
        for r, row in enumerate(rows)
    )
    epoch = '<table:null-date table:date-value="1904-01-01"/>' * from_1904
    content = f'{epoch}<table:table table:name="S">{table}{extra}</table:table>'
    return _zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{content}</office:document-content>",
        }
    )


def page(rows, merges=()):
    text = "<html><style>td {}</style><!-- <tr><td>x --><table>"
    for r, row in enumerate(rows):
        text += "\n<TR class=x>"
        for c, value in enumerate(row):
            if not any(top < r <= bottom and c == column for top, bottom, column in merges):
                span = max([b - t + 1 for t, b, column in merges if (t, column) == (r, c)] or [1])
                text += f'<td rowspan="{span}"><b>{"&nbsp;" if value is None else value}</b>'
    return f"{text}</table></html>".encode()
