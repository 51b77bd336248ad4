"""Members' yearly claims, however the table is saved."""

import pandas as pd
import pytest

from fundsim import InputError
from fundsim._files.claims import read_claims

CLEAN = "Member ID,Paid Claims\n007,12500.5\n012,0\n031,300\n044,90\n"
CLAIMS = [12500.5, 0, 300, 90]


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (path := tmp_path / "claims").write_text(text)
        claims, weights = read_claims(path, **options)
        return claims.tolist(), weights if weights is None else weights.tolist()

    return read


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        CLEAN.replace("12500.5", '"$12,500.50"').replace(",0\n", ", $ -   \n"),
        CLEAN.replace(",", ";").replace("12500.5", "12.500,50"),
        f"Medical claims 2024\n\n{CLEAN}\nSource: the administrator\n",
        CLEAN + "Total,12890.5\n",
        CLEAN + "Whole fund,12890.5\n",
        CLEAN + ",12890.5\n",
        CLEAN.replace("031", "Acme,12500.5\n031") + "Best,390\nAll,12890.5\n",
        CLEAN.replace("031", ",12500.5\nEmployer: Best\n031") + ",390\nRiverside,12890.5\n",
        CLEAN.replace("Member ID,Paid Claims", ",Paid\nMember ID,"),
        "ID,Year,Paid\n1,2023,12500.5\n1,2024,0\n1,All,12500.5\n2,2023,300\n2,2024,90\n2,,390\n",
        "ID,# Claims,Paid\n1,4,12500.5\n2,0,0\n3,1,300\n4,1,90\n",
        "Claims\n12500.5\n0\n300\n90\n",
        "Claims 2024\n\nClaims\n12500.5\n0\n300\n90\n",
        "SSN,Year,Claim count,Total\n1,2023,4,12500.5\n1,2024,0,0\n2,2023,1,300\n2,2024,1,90\n",
    ],
)
def test_forms_of_one_table(read, text):
    assert read(text) == (CLAIMS, None)


def test_weights_and_named_columns(read):
    assert read("unit,age,weight,total,own\n1,38,47,0,0\n2,27,15,41,20\n") == ([0, 41], [47, 15])
    assert read("a,b\n1,2\n3,4\n", column="B", weights="a") == ([2, 4], [1, 3])
    assert read_claims(pd.DataFrame({"cost": CLAIMS}))[0].tolist() == CLAIMS


def test_a_bare_list_that_ends_with_its_sum(read):
    claims = [n**3 for n in range(20)]
    assert read("\n".join(map(str, ["Claims", *claims, sum(claims)])))[0] == claims
    assert read("Claims\n100\n200\n300\n")[0] == [100, 200, 300]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Member,Claims\n", {}, "no members"),
        ("987654321,5\n", {}, "no column of yearly claims"),
        (CLEAN + "987654321,($5.00)", {}, "row 6 is negative"),
        (CLEAN + "987654321,", {}, "row 6 has no claims"),
        (CLEAN + "5,987-65-4321", {}, "row 6 is not a number"),
        (CLEAN + "007,5", {}, "row 6 has the same member"),
        ("Medical Claims,Rx Claims\n1,2\n", {}, "columns 1 and 2 .*column="),
        ("Medical Claims,Rx\n1,2\n", {}, "columns 1 and 2 .*column="),
        ("ID,Year,Paid\n", {}, "no members"),
        ("ID,Year,Paid\n1,2024,5\n1,2024,7\n", {}, "row 3 has the same member"),
        ("Name,Paid\nAl Day,5\nBo Ek,\n", {}, "row 3 has no claims"),
        (CLEAN + ",5", {}, "row 6 has no member"),
        ("Claims,Weight\n1,-2\n", {}, "weight in row 2 is negative"),
        ("Claims,Weight\n1,0\n", {}, "every weight is 0"),
        ("ID;Claims\n1;1.200\n", {}, "decimals or thousands"),
        (CLEAN, {"weights": "w"}, "given as weights="),
        (CLEAN, {"weights": "paid claims"}, "different columns"),
    ],
)
def test_refusals(read, text, options, message):
    with pytest.raises(InputError, match=message) as error:
        read(text, **options)
    assert "4321" not in str(error.value).partition("claims: ")[2]
