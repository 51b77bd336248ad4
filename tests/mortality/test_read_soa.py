"""Both formats of the Society of Actuaries, on small made-up files of the real shape."""

import contextlib
import warnings
from dataclasses import dataclass

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fundsim import FundsimWarning, InputError
from fundsim.mortality import LifeTable

NAME = "Made-up Table \u2013 Female, ANB"


@dataclass
class Part:
    rows: dict
    axes: tuple = ("Age",)
    description: str = "Rates"
    scaling: int = 0
    first_duration: int = 1


def xtbml(*parts, kind="Insured Lives Mortality", name=NAME):
    def axis(values):
        return "<Axis>" + "".join(f'<Y t="{t}">{value}</Y>' for t, value in values) + "</Axis>"

    text = '\ufeff<?xml version="1.0" encoding="utf-8"?>\n<XTbML><ContentClassification>'
    text += f"<ContentType>{kind}</ContentType><TableName>{name}</TableName>"
    text += "</ContentClassification>"
    for part in parts:
        text += f"<Table><MetaData><ScalingFactor>{part.scaling}</ScalingFactor>"
        text += f"<TableDescription>{part.description}</TableDescription>"
        text += "".join(f"<AxisDef><AxisName>{each}</AxisName></AxisDef>" for each in part.axes)
        text += "</MetaData><Values>"
        if len(part.axes) == 1:
            text += axis((age, value) for age, (value,) in part.rows.items())
        else:
            for age, row in part.rows.items():
                text += f'<Axis t="{age}">{axis(enumerate(row, part.first_duration))}</Axis>'
        text += "</Values></Table>"
    return f"{text}</XTbML>".encode()


def export(*parts, kind="Insured Lives Mortality", name=NAME):
    lines = [f'Table Name:,"{name}",,', f'Content Type:,"{kind}",,', 'Comments:,"two\nlines; age"']
    for number, part in enumerate(parts, 1):
        width = max(map(len, part.rows.values()))
        lines += [
            f"\nTable # ,{number},,",
            f"Table Description:,{part.description}",
            f"Scaling Factor:,{part.scaling}",
            '"Row, Column (if applicable)->AxisName:",' + ",".join(part.axes),
            f'"Row, Column (if applicable)->MaxScaleValue:",{max(part.rows)}',
            "\nRow\\Column," + ",".join(str(part.first_duration + n) for n in range(width)),
            *(",".join(map(str, [age, *row, ""])) for age, row in part.rows.items()),
        ]
    return "\n".join(lines).encode("cp1252")


def by_age(first, *values, **options):
    return Part({age: [value] for age, value in enumerate(values, first)}, **options)


def select(rows, **options):
    return Part(rows, ("Age", "Duration"), **options)


ULTIMATE = by_age(42, 0.3, 0.4, 0.5)
SELECT_ROWS = {40: [0.01, 0.02], 41: [0.03, 0.04], 44: [0.05, ""]}
SELECT = select(SELECT_ROWS)


@pytest.mark.parametrize("write", [xtbml, export])
class TestEitherFormat:
    def test_aggregate_table(self, read, write):
        table = read(write(ULTIMATE))
        assert (table, table.name) == (LifeTable([42, 43, 44], [0.3, 0.4, 0.5]), NAME)

    @pytest.mark.parametrize(("scaling", "value"), [(2, 0.123), (3, 1.23), (5, 123)])
    def test_scaling_factor(self, read, write, scaling, value):
        assert read(write(by_age(42, value, scaling=scaling))).qx.tolist() == [0.00123]

    def test_numbers_living(self, read, write):
        table = read(write(by_age(1, 1000, 900, 450, 0), kind="Life Table"))
        assert table == LifeTable([1, 2, 3], [0.1, 0.5, 1])

    def test_select_file_gives_ultimate_rates_unless_asked(self, read, write):
        table = read(write(SELECT, ULTIMATE))
        assert (table.qx.tolist(), table.name) == ([0.3, 0.4, 0.5], f"{NAME}, ultimate")

    @pytest.mark.parametrize("first_duration", [0, 1])
    @pytest.mark.parametrize(
        ("age", "qx"),
        [(40, [0.01, 0.02, 0.3, 0.4, 0.5]), (41, [0.03, 0.04, 0.4, 0.5]), (44, [0.05])],
    )
    def test_issue_age(self, read, write, first_duration, age, qx):
        content = write(select(SELECT_ROWS, first_duration=first_duration), ULTIMATE)
        assert read(content, issue_age=age) == LifeTable(range(age, 45), qx)

    def test_one_select_year_without_a_duration_axis(self, read, write):
        first_year = by_age(41, 0.01, 0.02, description="Minimum Select Age: 41")
        assert read(write(first_year, ULTIMATE), issue_age=42).qx.tolist() == [0.02, 0.4, 0.5]

    def test_part(self, read, write):
        content = write(by_age(20, 0.1, description="Employee"), by_age(50, 0.2, description="Ill"))
        table = read(content, part=2)
        assert (table, table.name) == (LifeTable([50], [0.2]), "Ill")
        with pytest.raises(InputError, match=r"part= \(1: 'Employee'; 2: 'Ill'\)"):
            read(content)

    @pytest.mark.parametrize(
        "kind",
        [
            "Termination Voluntary",
            "Projection Scale",
            "Mortality Improvement",
            "Claim Cost (in Disability)",
            "Selection Factors",
        ],
    )
    def test_other_content_is_refused(self, read, write, kind):
        with pytest.raises(InputError, match=f"content type is '{kind[:10]}"):
            read(write(ULTIMATE, kind=kind))

    @pytest.mark.parametrize("name", ["Remarriage Table", "Male Adjustment Factors"])
    def test_mislabelled_content_is_refused(self, read, write, name):
        with pytest.raises(InputError, match="not of death rates"):
            read(write(ULTIMATE, name=name))

    @pytest.mark.parametrize(
        ("parts", "options", "message"),
        [
            ([by_age(42, 3.5)], {}, "per thousand"),
            ([by_age(42, 3.5, scaling=1000)], {}, "scaling factor"),
            ([by_age(42, 0.1, "", 0.3)], {}, "jump from 42 to 44"),
            ([by_age(42, "x")], {}, "value at age 42"),
            ([by_age(0, 0.1, 0.1), Part({5: [0.1], 10: [0.1]})], {"part": 1}, "abridged"),
            ([Part(SELECT_ROWS, ("Age", "Year"))], {}, "run by 'Age and Year'"),
            ([SELECT], {"issue_age": 40}, "no ultimate"),
            ([SELECT, ULTIMATE], {"issue_age": 42}, "issue_age .* 40 to 44, not 42"),
            ([SELECT, ULTIMATE], {"part": 1}, "use issue_age"),
            ([SELECT, by_age(43, 0.1)], {"issue_age": 40}, "jump from 41 to 43"),
            ([select({40: ["", 0.1], 41: [0.1, 0.1]}), ULTIMATE], {"issue_age": 40}, "first year"),
            ([select({40: [0.1, 0.1], 41: ["", 0.1]}), ULTIMATE], {"issue_age": 40}, "by attained"),
            ([select({40: [0.1, 0.1]}), by_age(40, 0.2)], {}, "listed by issue age"),
            ([ULTIMATE], {"issue_age": 42}, "only to a select table"),
            ([ULTIMATE], {"part": 2}, "part must be .* 1 to 1"),
            ([ULTIMATE], {"column": "qx"}, "only to a plain CSV"),
        ],
    )
    def test_refusals(self, read, write, parts, options, message):
        with pytest.raises(InputError, match=message):
            read(write(*parts), **options)

    @given(data=st.data())
    def test_damage_gives_a_table_or_a_message(self, read, write, data):
        content = write(SELECT, ULTIMATE)
        start = data.draw(st.integers(0, len(content)))
        end = start + data.draw(st.integers(0, 40))
        damaged = content[:start] + data.draw(st.binary(max_size=4)) + content[end:]
        with contextlib.suppress(InputError), warnings.catch_warnings():
            warnings.filterwarnings("ignore", ".*MaxScaleValue", FundsimWarning)
            table = read(damaged, issue_age=data.draw(st.sampled_from([None, 40])))
            assert 0 <= table.survival(table.ages[0]) <= 1


@pytest.mark.parametrize(
    "content",
    [
        export(ULTIMATE).rpartition(b"\n")[0],
        xtbml(by_age(42, 0.3, 0.4)).replace(
            b"</AxisDef>", b"<MaxScaleValue>44</MaxScaleValue></AxisDef>"
        ),
    ],
    ids=["export", "xtbml"],
)
def test_a_table_that_ends_before_its_scale(read, content):
    with pytest.warns(FundsimWarning, match="stop at 43, though its MaxScaleValue is 44"):
        assert read(content) == LifeTable([42, 43], [0.3, 0.4])


def test_export_cut_before_its_ultimate_rates(read):
    with pytest.raises(InputError, match="no ultimate"):
        read(export(SELECT, ULTIMATE).partition(b"Table # ,2")[0])


def test_export_saved_again_with_decimal_commas(read):
    content = export(ULTIMATE).replace(b",", b";").replace(b".", b",")
    assert read(content).qx.tolist() == [0.3, 0.4, 0.5]


class TestXml:
    @pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
    @pytest.mark.parametrize("entity", ['"0.3"', 'SYSTEM "rate.txt"'])
    def test_entities_are_never_expanded(self, read, entity, encoding):
        doctype = f"<!DOCTYPE XTbML [<!ENTITY rate {entity}>]><XTbML>"
        text = xtbml(by_age(42, "&rate;")).decode("utf-8-sig").replace("<XTbML>", doctype)
        with pytest.raises(InputError, match="DOCTYPE"):
            read(text.encode(encoding))

    def test_namespace_and_escaped_text(self, read):
        content = xtbml(ULTIMATE, name="A &amp; B").replace(b"<XTbML>", b'<XTbML xmlns="urn:x">')
        assert read(content).name == "A & B"

    @pytest.mark.parametrize(
        ("content", "message"),
        [
            (xtbml(ULTIMATE)[:-20], "not well-formed"),
            (xtbml(by_age(42, "&rate;")), "undefined entity"),
            (b"<html></html>", "root element"),
            (xtbml(), "no table"),
            (xtbml(ULTIMATE).replace(b'"43"', b'"42"'), "age 42 comes twice"),
            (xtbml(by_age(42, "<a>" * 20_000 + "<Y/>" + "</a>" * 20_000)), "not laid out"),
        ],
        ids=lambda value: value if isinstance(value, str) else "",
    )
    def test_refusals(self, read, content, message):
        with pytest.raises(InputError, match=message):
            read(content)
