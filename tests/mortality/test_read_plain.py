import pandas as pd
import pytest

from fundsim import InputError
from fundsim.mortality import LifeTable

CLEAN = "age,qx\n60,0.0125\n61,0.2\n62,1\n"
EXPECTED = LifeTable([60, 61, 62], [0.0125, 0.2, 1])


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace("\n", ",,\n,,\n"),
        f"Table für Männer, 80% smokers\n\n{CLEAN}\nSource: 2020 study\n".encode("cp1252"),
        f"Age,last birthday\n{CLEAN}",
        f"{CLEAN}Total,1.2125\n",
        f"{CLEAN}63,0\n64,0\n",
        "sep=;\nAge;Qx\n60;0,0125\n61;0,2\n62;1,000\n",
        '"q(x)" , "Age (x)"\n1, 62.0\n2E-1, 61.0\n.0125, 60.0\n',
        "# age,qx\n# a comment\n6.0e+01,1.25e-02\n6.1e+01,2.00e-01\n6.2e+01,1.00e+00\n",
        ",age,qx\n0,60,0.0125\n1,61,0.2\n2,62,1\n",
        "Age,q_x,lx\n60\u201361,0.0125,9\n61\u201362,0.2,8\n62 and over,1,7\n",
        "age,qx per 1000\n60,12.5\n61,200\n62,1000\n",
        'age,"Death rate per 100,000"\n60,"1,250"\n61,"20,000"\n62,"100,000"\n',
        "age,1000qx\n60,12.5\n61,200\n62,1000\n",
        "age,qx*1000\n60,12.5\n61,200\n62,1000\n",
        CLEAN.replace("qx", "qx 100% male"),
        CLEAN.replace("qx", "RR100 qx"),
        "age,qx (%)\n60,1.25\n61,20\n62,100\n",
        "age,qx_percent\n60,1.25\n61,20\n62,100\n",
        "age,qx\n60,1.25%\n61,20%\n62,100%\n",
        "age,qx (%)\n60,1.25%\n61,20%\n62,100%\n",
        "Rates per 1,000\nage,qx\n60,12.5\n61,200\n62,1000\n",
        "age,qx\n60,1.25\n61,20\n62,100\nRates are in percent.\n",
        "age,lx\n60,100000\n61,98750\n62,79000\n",
        'age,lx\n60,"100,000"\n61,"98,750"\n62,"79,000"\n63,0\n',
        "age;lx\n60;100 000\n61;98 750\n62;79 000\n",
        "x,Lx,lx\n60,9,100000\n61,8,98750\n62+,7,79000\n",
    ],
)
def test_forms_of_one_table(read, content):
    assert read(content) == EXPECTED


@pytest.mark.parametrize(("rate", "expected"), [(0.99999, [0.99999]), (0.1, [0.1, 0])])
def test_closing_zeros_are_padding_only_after_a_high_rate(read, rate, expected):
    assert read(f"age,qx\n100,{rate}\n101,0\n").qx.tolist() == expected


def test_is_named_after_the_file(read):
    assert read(CLEAN).name == "rates"


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Female (lower risk)", (0.01, 0.02, 0.04)),
        ("Disabled", (0.2, 0.4, 0.8)),
        ("ly", (99, 97, 93)),
    ],
)
def test_other_lives_are_a_second_set_of_rates(read, heading, cells):
    rows = [f"{60 + n},{0.02 * 2**n},{cell}" for n, cell in enumerate(cells)]
    with pytest.raises(InputError, match="several columns"):
        read("\n".join([f"age,qx,{heading}", *rows]))


@pytest.mark.parametrize(
    ("content", "column"),
    [
        ("Age,qx,\n,Male,Female\n60,0.3,0.02\n61,0.4,0.03", "Female"),
        ("Age,qx\n(years),(per 100)\n60 to 61,2\n61 years,3\nAll ages,2.5", None),
        ("Alter  qx    lx\n60     0.02 100\n61     0.03  98", None),
    ],
)
def test_published_layouts(read, content, column):
    assert read(content, column=column).qx.tolist() == [0.02, 0.03]


def test_column_picks_among_several(read):
    content = "age,male qx,female qx,other\n60,0.3,0.2,0.1\n"
    assert read(content, column="female qx").qx.tolist() == [0.2]
    assert read(content, column="Female").qx.tolist() == [0.2]
    assert read(content, column="other").qx.tolist() == [0.1]
    with pytest.raises(InputError, match=r"'male qx', 'female qx'.* column="):
        read(content)
    with pytest.raises(InputError, match="did you mean 'female qx'"):
        read(content, column="femal qx")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "no header"),
        ("60,0.1\n61,0.2\n", "no header"),
        ("age,qx\n", "no values"),
        ("age,mx\n60,0.1\n", "headed qx or lx"),
        ("age,central death rate\n60,0.1\n", "headed qx or lx"),
        ("age,qx,age,qx\n60,0.1,61,0.2\n", "several columns hold ages"),
        ("age,qx\n60,0.5\n61,12.5\n", "age 61 must be from 0 to 1, not 12.5.* per thousand"),
        ("age,qx\n60,-0.1\n", "not -0.1"),
        ("age,qx\n60,0.1\n65,0.2\n", "jump from 60 to 65"),
        ("age,qx\n60,0.1\n60,0.2\n", "age 60 comes again on line 3"),
        ("age,qx\n60,0.1\n61,\n", "value on line 3"),
        ("age,qx\n60,0.1\n61,nan\n", "value on line 3 .* 'nan'"),
        ("age,qx\n60,0.1\nsixty-one,0.2\n", "age on line 3"),
        ("age,qx\n#REF!,0.1\n61,0.2\n", "age on line 2 .* '#REF!'"),
        ("age,qx\n60.5,0.1\n", "age on line 2"),
        ("age,qx\n0,0.1\n1-4,0.2\n", "age on line 3"),
        ("age,qx\n60,0,1\n", "line 2 has 3 fields"),
        ("age;qx\n60;0,1\n61;0.2\n", "written like the others"),
        ("age;lx\n60;1.000\n61;1\n", "decimal mark or a thousands separator"),
        ("age,lx\n60,90\n61,95\n", "rises from 90 to 95 at age 61"),
        ("age,lx\n60,0\n", "0 at every age"),
        ("Survivors per 100000\nage,qx\n60,0.1\n", "no rate exceeds 1"),
        ("per 1000\nin percent\nage,qx\n60,2\n", "several units"),
        ("age,qx\n60," + "1" * 200_000, "not valid CSV"),
        (CLEAN + " " * 1_000_000, "limit for CSV"),
        (b"PK\x03\x04\x00\x00\x00\xd8\x00", "not text"),
    ],
    ids=lambda value: ascii(value)[:40],
)
def test_refusals_name_the_file_and_the_cause(read, content, message):
    with pytest.raises(InputError, match=rf"rates\.txt.*{message}"):
        read(content)


def test_options_for_other_formats_are_not_ignored(read):
    with pytest.raises(InputError, match="do not apply"):
        read(CLEAN, issue_age=60)


def test_missing_file(tmp_path):
    with pytest.raises(InputError, match="cannot read"):
        LifeTable.read(tmp_path / "none.csv")


MEN, WOMEN = [0.0125, 0.2, 1], [0.01, 0.15, 1]
BESIDE = "".join(f"{60 + n},{MEN[n]},{9 - n},{WOMEN[n]},{9 - n}\n" for n in range(3))
APART = "".join(f"{60 + n},{MEN[n]},,{60 + n},{WOMEN[n]}\n" for n in range(3))


@pytest.mark.parametrize(
    ("content", "men", "women"),
    [
        ("x,qx,lx,qy,ly\n" + BESIDE, "qx", "qy"),
        ("Age,qx,lx,Women,Alive\n" + BESIDE, "qx", "women"),
        ("Age,qx_m,lx_m,qx_f,lx_f\n" + BESIDE, "qx_m", "qx_f"),
        ("Age,qx,lx,qx,lx\n" + BESIDE, 2, "4"),
        (",Males,,Females,\nAge,qx,lx,qx,lx\n" + BESIDE, "Male", "Females qx"),
        (",,Males,,Females\nAge,qx,lx,qx,lx\n" + BESIDE, "Males", "qx female"),
        (
            "Exact age,Male,,Female\n" + ",Death probability,Number of lives" * 2 + "\n" + BESIDE,
            "Male",
            "Female",
        ),
        ("Males,,,Females\nage,qx,,age,qx\n" + APART, "Males", "Females"),
        (("Males,Females\nAge,qx,lx,qx,lx\n" + BESIDE).replace(",", "   "), "Males", "Females"),
    ],
)
def test_two_sets_of_rates(read, content, men, women):
    assert read(content, column=men).qx.tolist() == MEN
    assert read(content, column=women).qx.tolist() == WOMEN
    with pytest.raises(InputError, match=r"several columns .* column="):
        read(content)


def test_other_functions_are_no_second_set(read):
    assert read("age,qx,lx,mx,ex\n" + BESIDE) == EXPECTED


@pytest.mark.parametrize("gap", [",", " ", "     "])
def test_several_years(read, gap):
    sets = {2020: WOMEN, 2021: MEN}
    rows = [f"{year},{60 + n},{qx[n]}\n" for year, qx in sets.items() for n in range(3)]
    text = "Life tables by age and qx\n\n" + "".join(["Year,Age,qx\n", *rows]).replace(",", gap)
    assert read(text, year=2021) == EXPECTED
    for year in (None, 2019):
        with pytest.raises(InputError, match=r"years from 2020 to 2021; .*year="):
            read(text, year=year)


def test_years_across_the_table_or_along_a_cohort(read):
    assert read("Age,2021,a,2020,b\n" + BESIDE, year=2021) == EXPECTED
    assert read("year,age,qx\n2020,60,0.0125\n2021,61,0.2\n2022,62,1\n") == EXPECTED
    with pytest.raises(InputError, match="leave out year="):
        read(CLEAN, year=2021)


def test_a_blank_in_aligned_text_is_not_skipped_over(read):
    with pytest.raises(InputError, match="row 3 has 2 cells"):
        read("age   qx   mx\n60   0.1   0.11\n61         0.21\n")


def test_a_frame():
    assert LifeTable.read(pd.DataFrame({"qx": MEN}, pd.Index([60, 61, 62], name="age"))) == EXPECTED


@pytest.mark.parametrize(
    "content", ["age,qx\n987654321,0.1", "age,qx\n1,987-65-4321", "x,987654321\n1,2"]
)
@pytest.mark.parametrize("options", [{}, {"column": "other"}])
def test_what_may_be_an_id_is_not_shown(read, content, options):
    with pytest.raises(InputError) as error:
        read(content, **options)
    assert "4321" not in str(error.value).partition("rates.txt")[2]
