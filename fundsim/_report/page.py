"""The report's page."""

from collections.abc import Iterator
from importlib import resources
from typing import Any

import numpy as np

from fundsim._analysis import parameters
from fundsim._base import words
from fundsim._base.display import Summary, summary_of
from fundsim._base.estimate import Estimate, Proportion
from fundsim._base.extras import require
from fundsim._base.reading import PathLike, as_path
from fundsim._base.seeds import Rng
from fundsim._base.version import VERSION
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.results.simulation import Simulation, checked_risk
from fundsim._engine.running.options import Options, Progress
from fundsim._files.writing import check_writable, write_atomically
from fundsim._model.fund import Fund, assumptions_of, checked_run
from fundsim._report.study import Study, study


def write_report(
    fund: Fund,
    horizon: int,
    path: PathLike,
    *,
    risk: float = 0.05,
    paths: int = 20_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Simulation:
    """Write one self-contained HTML file for a board, and return the `Simulation` behind it.

    `risk` is the target for the reserve needed and the affordable premiums. The other options are
    those of `simulate`.
    """
    fund, horizon = checked_run(fund, horizon)
    check_writable(target := as_path("path", path))
    options = Options.checked(paths, method, rng, threads, executor, progress)
    risk = checked_risk(risk, options.paths)
    jinja = require("jinja2", "report")
    require("matplotlib", "report")
    from fundsim._report.charts import draw_charts

    found = study(fund, horizon, risk, options)
    environment = jinja.Environment(autoescape=True, undefined=jinja.StrictUndefined)
    source = resources.files(__package__).joinpath("templates/report.html").read_text("utf-8")
    period, validation = period_word(fund.periods_per_year), found.validation
    months = 12 / fund.periods_per_year
    monthly_outgo = found.outgo[: fund.periods_per_year].mean() / months
    page = environment.from_string(source).render(
        words=words,
        fund=fund,
        run=found.run,
        study=found,
        period=period,
        span=counted(horizon, period),
        months_of_outgo=lambda amount: f"{amount / monthly_outgo:,.1f}" if monthly_outgo else None,
        rate=parameters.value_of(fund, "contribution_rate"),
        charts=draw_charts(found),
        projection=_projection(found),
        sensitivities=_sensitivities(found),
        frontier=_frontier(found),
        validation=None if isinstance(validation, str) else _untimed(summary_of(validation)),
        assumptions=list(assumptions_of(fund)),
        version=VERSION,
    )
    write_atomically(target, page.encode(errors="replace"))
    return found.run


def _untimed(summary: Summary) -> Summary:
    return Summary("", summary.rows[:-1], summary.header, summary.notes)


def _projection(found: Study) -> Summary:
    run, year = found.run, found.run.fund.periods_per_year
    discount = Ledger.of(run.fund, run.horizon).discount
    # Rolling the means forward makes each row add up.
    closing = (run.fund.reserve + np.cumsum((found.income - found.outgo) * discount)) / discount
    low, low_error = run.reserve_quantiles(0.05, with_stderr=True)

    def rows() -> Iterator[tuple[str, ...]]:
        opening = run.fund.reserve
        for number, start in enumerate(range(0, run.horizon, year), start=1):
            part, last = slice(start, start + year), min(start + year, run.horizon) - 1
            income, outgo = found.income[part].sum(), found.outgo[part].sum()
            ruined = Proportion.of(round(run.ruin_curve[last] * run.paths), run.paths)
            yield (
                f"{number}" + " (part)" * (last + 1 - start < year),
                f"{run.covered_mean[part].mean():,.0f}",
                *(
                    dollars(round(x))
                    for x in (income, outgo, closing[last] - opening - income + outgo)
                ),
                dollars(Estimate(closing[last], run.reserve_mean_stderr[last])),
                dollars(Estimate(low[last], low_error[last])),
                percent(ruined, brief=True),
            )
            opening = closing[last]

    header = (
        *("Year", "Members covered", "Contributions", "Outgo", "Interest", "Closing reserve"),
        *("Reserve in a bad case (1 in 20)", "Chance of ruin so far"),
    )
    return Summary("", list(rows()), header)


def _sensitivities(found: Study) -> Summary:
    rows = [("As assumed", percent(found.run.ruin_probability, brief=True), "", "")]
    for label, pair in found.sensitivities.items():
        risk, covered = pair.risk_change, pair.covered_change
        rows.append(
            (
                label,
                percent(pair.after.ruin_probability, brief=True),
                f"{100 * risk.value:+.2f} ± {100 * risk.stderr:.2f}",
                f"{covered.value:+,.2f} ± {covered.stderr:,.2f}" if covered.value else "none",
            )
        )
    header = ("If", "Chance of ruin", "Change, in points", "Change in members covered")
    return Summary("", rows, header)


def _frontier(found: Study) -> Summary:
    rows = [
        (
            f"{row[0]:,g}",
            percent(Estimate(row.covered_share, row.covered_share_stderr)),
            dollars(Estimate(row.premium, row.premium_stderr)) if row.premium >= 0 else row.note,
        )
        for row in found.frontier.to_records(index=False)
    ]
    return Summary("", rows, ("Required for coverage", "Share covered", "Largest premium"))
