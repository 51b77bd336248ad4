"""Read every table in the pymort package, and check each accepted one against pymort's reading.

Run `pip install pymort`, then `python bench/pymort_tables.py`. Select tables are checked at every
tenth issue age and the last, and files of several tables in each part. A misreading exits with 1.
"""

import re
import sys
from collections import Counter
from importlib import resources

import numpy as np
from pymort import MortXML

from fundsim import InputError
from fundsim.mortality import LifeTable

REASONS = {
    "content type": "not death rates, by content type",
    "its name": "not death rates, by name",
    "run by": "by calendar year, month or another axis",
    "ages jump": "abridged, or with ages missing",
    "no ultimate": "select rates only",
    "listed by issue age": "ultimate rates listed by issue age",
    "listed by attained age": "select rates listed by attained age",
    "first year": "no rate for the first year",
    "living rises": "a number living that rises",
}


def reason(error):
    """A short name for a refusal. One that is not foreseen keeps its whole message."""
    return next((name for words, name in REASONS.items() if words in str(error)), str(error))


def expected_rates(source, issue_age=None, part=None):
    """Rates by age, worked out from pymort's data frames without fundsim."""
    values = source.Tables[-1 if part is None else part - 1].Values["vals"].dropna()
    rates = dict(zip(values.index.get_level_values(0), values, strict=True))
    if source.ContentClassification.ContentType == "Life Table":
        return {age: 1 - rates.get(age + 1, 0) / alive for age, alive in rates.items() if alive}
    if issue_age is not None:
        table = next(table for table in source.Tables[:-1] if issue_age in table.Values.index)
        select = np.atleast_1d(table.Values["vals"].loc[issue_age])
        select = select[~np.isnan(select)]
        rates = {age: rate for age, rate in rates.items() if age >= issue_age + len(select)}
        rates = dict(enumerate(select, issue_age)) | rates
    unpadded = np.trim_zeros(list(rates.values()), "b")
    return dict(zip(rates, unpadded, strict=False)) if unpadded[-1] > 0.5 else rates


def agrees(table, rates):
    same_ages = table.ages.tolist() == list(rates)
    return same_ages and np.allclose(table.qx, list(rates.values()), rtol=0, atol=1e-15)


def looks_human(table):
    """Whether the rates at 50 and 70 could be anyone's, as those of a mislabelled table may not."""
    rates = dict(zip(table.ages.tolist(), table.qx, strict=True))
    return 1e-4 < rates.get(50, 0.01) < 0.2 and 1e-3 < rates.get(70, 0.01) < 0.3


def readings(path):
    """The options of each reading to try, and what kind of file it is."""
    try:
        table = LifeTable.read(path)
    except InputError as error:
        several = re.search(r"holds (\d+) tables", str(error))
        if not several:
            raise
        return [{"part": n + 1} for n in range(int(several[1]))], "read, with part="
    if table.name.endswith(", ultimate"):
        return [{}], "read, select and ultimate"
    return [{}], "read"


def issue_ages(source):
    """The youngest, the oldest and every tenth issue age of a select table."""
    ages = sorted({age for t in source.Tables[:-1] for age in t.Values.index.get_level_values(0)})
    return sorted({*ages[::10], ages[-1]})


def main():
    files, checks, wrong = Counter(), Counter(), []
    for path in sorted((resources.files("pymort") / "table_xml").glob("*.xml")):
        try:
            choices, kind = readings(path)
        except InputError as error:
            files[f"refused: {reason(error)}"] += 1
            continue
        files[kind] += 1
        source = MortXML(path.read_text("utf-8-sig"))
        if "select" in kind:
            choices += [{"issue_age": age} for age in issue_ages(source)]
        for options in choices:
            try:
                table = LifeTable.read(path, **options)
            except InputError as error:
                checks[f"issue age refused: {reason(error)}"] += 1
                continue
            if agrees(table, expected_rates(source, **options)) and looks_human(table):
                checks["agree with pymort"] += 1
            else:
                wrong.append(f"{path.name} {options}")

    for title, counts in (("files", files), ("readings of the accepted files", checks)):
        print(f"{counts.total():,} {title}")
        for name, count in counts.most_common():
            print(f"{count:8,}  {name}")
    print(f"{len(wrong)} misread", *wrong, sep="\n")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
