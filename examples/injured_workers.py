"""Reproduce Venter, Schill and Barnett (1990): the two fits, Tables 1 and 2, and the annuities.

With a file name, as in `python examples/injured_workers.py fits.png`, also save the two graphs.
"""

import sys

import numpy as np
import pandas as pd

from fundsim.mortality import LifeTable, fit_ratio, injured_workers

FLOOR = 0.9
INTEREST, ESCALATION = 0.035, 0.07

# The paper's values. It rounds its additive fit, and computes the annuities from the rounded one.
PRINTED_FIT = {"b": 0.32086, "c": 84}
PRINTED_ANNUITIES = pd.DataFrame(
    {
        "standard level": [22.756, 17.776, 11.009, 4.606],
        "standard escalating": [136.298, 58.464, 21.442, 6.117],
        "disabled level": [20.272, 16.631, 10.507, 4.811],
        "disabled escalating": [111.229, 52.366, 20.364, 6.486],
    },
    index=pd.Index([25, 45, 65, 85], name="age"),
)


def ratio_table(fits):
    """Table 1: the observed ratio beside each fit's."""
    frames = {name: fit.to_frame() for name, fit in fits.items()}
    fitted = {name: frame["fitted_ratio"] for name, frame in frames.items()}
    return pd.DataFrame({"observed": frames["additive"]["observed_ratio"], **fitted}).rename(int)


def rate_table(fits, white_males):
    """Table 2: the standard and fitted death rates of 1930 and of 1980."""
    age, observed, standard = injured_workers()
    columns = {}
    for year, table in ((1930, LifeTable(age, standard)), (1980, white_males)):
        columns[year, "standard"] = table.to_frame()["qx"]
        if year == 1930:
            columns[year, "observed"] = pd.Series(observed, index=table.ages)
        for name, fit in fits.items():
            columns[year, name] = fit.adjust(table, floor=FLOOR).to_frame()["qx"]
    return pd.DataFrame(columns).sort_index().loc[18:].rename_axis("age")


def annuity_table(standard, disabled):
    """The paper's 16 annuities, on the given bases."""
    ages = PRINTED_ANNUITIES.index
    columns = {
        f"{basis} {kind}": table.annuity(ages, INTEREST, escalation=escalation, timing="average")
        for basis, table in (("standard", standard), ("disabled", disabled))
        for kind, escalation in (("level", 0), ("escalating", ESCALATION))
    }
    return pd.DataFrame(columns, index=ages)


def show(title, frame, decimals):
    print(title, frame.to_string(na_rep="", float_format=f"{{:.{decimals}f}}".format), "", sep="\n")


def show_annuities(title, values):
    gap = np.abs(values - PRINTED_ANNUITIES).max(axis=None)
    show(f"{title} (largest gap from the printed values: {gap:.4f})", values, 3)


def save_graphs(fits, path):
    from matplotlib.figure import Figure

    figure = Figure(figsize=(11, 4.5), layout="constrained")
    for fit, ax in zip(fits.values(), figure.subplots(1, 2, sharey=True), strict=True):
        fit.plot(ax)
    figure.savefig(path)


def main(graph_path=None):
    fits = {name: fit_ratio(*injured_workers(), name) for name in ("additive", "proportional")}
    total = LifeTable.builtin("us_life_1969_71_total")
    white_males = LifeTable.builtin("us_life_1979_81_white_males")

    print(*fits.values(), sep="\n\n", end="\n\n")
    show("Table 1: the ratio of disabled to standard mortality", ratio_table(fits), 4)
    show("Table 2: death rates", rate_table(fits, white_males), 4)
    show_annuities(
        "Annuities on the bases that the paper used",
        annuity_table(total, white_males.adjust(**PRINTED_FIT, floor=FLOOR)),
    )
    show_annuities(
        "Annuities on the bases that its text names",
        annuity_table(white_males, fits["proportional"].adjust(white_males, floor=FLOOR)),
    )
    if graph_path:
        save_graphs(fits, graph_path)


if __name__ == "__main__":
    main(*sys.argv[1:2])
