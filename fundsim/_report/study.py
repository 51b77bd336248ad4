"""The figures behind a report, all on one seed."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple, TypeVar

import numpy as np

from fundsim._analysis import parameters
from fundsim._analysis.hindcast import Hindcast, Standing, quiet_hindcast, standing_of
from fundsim._analysis.sources import sources_of, sources_table
from fundsim._analysis.sweep import risk_of, run_groups
from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.estimate import Estimate
from fundsim._engine.results.run import Flows
from fundsim._engine.results.simulation import Simulation, run_of
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options
from fundsim._model.calendar import Calendar
from fundsim._model.fund import Fund, terms_of
from fundsim._model.hours import history_of, kind_of
from fundsim._model.rules import counted_from_earlier
from fundsim._report.engines import Engine, Engines, engines_for, rerun
from fundsim._report.levers import levers_of
from fundsim._report.remedies import Remedy, remedy
from fundsim._report.sensitivities import Sensitivity, sensitivities_of

_Found = TypeVar("_Found")
CUSHIONS = (6, 3)  # months of outgo
_SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)
_MOST_KEPT_PATHS, _MOST_KEPT_CELLS = 50_000, 10**7
_STAGES = 9


class Source(NamedTuple):
    name: str
    share: Estimate
    risk_without: Estimate


class LastYear(NamedTuple):
    """How the fund's own hours `model` forecast the last year of its record."""

    hindcast: Hindcast
    model: str
    standing: Standing

    def miss(self, figure: str) -> Estimate:
        results = self.hindcast.misses, self.hindcast.misses_stderr
        value, stderr = (result[self.model][figure] for result in results)
        return Estimate(value, stderr)


@dataclass(frozen=True)
class Study:
    """`below` has the chance of falling to so many months of outgo. `bands` has the reserve's 5%,
    25%, 50%, 75% and 95% points by period. What could not be worked out is empty or None."""

    engines: Engines
    target: float
    remedies: list[Remedy]
    below: dict[int, Estimate]
    bands: Floats
    bands_stderr: Floats
    sources: list[Source]
    sensitivities: list[Sensitivity]
    last_year: LastYear | None

    @property
    def run(self) -> Simulation:
        return self.engines.shown.run

    @property
    def fund(self) -> Fund:
        return self.run.fund

    @property
    def calendar(self) -> Calendar:
        return terms_of(self.fund).calendar

    @property
    def flows(self) -> Flows:
        return run_of(self.run).flows

    @property
    def monthly_outgo(self) -> Floats:
        return run_of(self.run).monthly_outgo

    @property
    def break_even(self) -> Estimate | None:
        """The opening contribution rate at which income and payments have the same expected present
        value. Later rates keep their proportions, which a policy would upset."""
        discount = run_of(self.run).ledger.discount
        first = parameters.value_of(self.fund, "contribution_rate")
        worth = float(self.flows.income @ discount) / (first or 1)
        if self.fund.policy or not worth > 0:
            return None
        # The closing balance is income less outgo, so its error stands for that of their ratio.
        error = float(self.run.reserve_mean_stderr[-1] * discount[-1])
        return Estimate(float(self.flows.payments @ discount) / worth, error / worth)


class Year(NamedTuple):
    """Means over a year, or over the part of one that ends the horizon; and figures at its end.
    `outgo` is the one that months of outgo are counted in."""

    last: int
    whole: bool
    covered: Estimate
    income: Estimate
    outgo: Estimate
    other_payments: Estimate
    closing: Estimate
    bad_case: Estimate
    risk: Estimate


def study(fund: Fund, horizon: int, target: float, options: Options) -> Study:
    stages = count(1)

    def stage(found: _Found) -> _Found:
        if options.progress:
            options.progress(next(stages), _STAGES)
        return found

    engines = stage(engines_for(fund, horizon, replace(options, progress=None)))
    shown, levers = engines.shown, levers_of(engines.surest.run)
    bands, bands_stderr = stage(_bands(shown))
    return Study(
        engines=engines,
        target=target,
        remedies=[stage(remedy(lever, engines, target)) for lever in levers],
        below=stage(_below(shown)),
        bands=bands,
        bands_stderr=bands_stderr,
        sources=stage(_sources(engines.quickest)),
        sensitivities=stage(sensitivities_of(engines)),
        last_year=stage(_last_year(fund, options)),
    )


def years_of(found: Study) -> Iterator[Year]:
    run, year = found.run, found.fund.periods_per_year
    for start in range(0, run.horizon, year):
        part, t = slice(start, start + year), min(start + year, run.horizon) - 1
        risk, error = run.ruin_curve[t], run.ruin_curve_stderr[t]
        # A mean's error is at most the mean of its terms' errors.
        covered = Estimate(run.covered_mean[part].mean(), run.covered_mean_stderr[part].mean())
        income, payments, outgo = (flow[part].sum() for flow in found.flows)
        # Flows have no errors of their own. They follow the members at work, and what the year
        # adds to the reserve's error stands for that of prices, claims and deaths.
        doubt = covered.stderr / covered.value if covered.value else 0
        earlier = run.reserve_mean_stderr[start - 1] if start else 0
        added = math.sqrt(max(run.reserve_mean_stderr[t] ** 2 - earlier**2, 0))
        yield Year(
            last=t + 1,
            whole=t + 1 - start == year,
            covered=covered,
            income=Estimate(income, doubt * income),
            outgo=Estimate(outgo, max(doubt * outgo, added)),
            other_payments=Estimate(payments - outgo, added),
            closing=Estimate(run.reserve_mean[t], run.reserve_mean_stderr[t]),
            bad_case=Estimate(found.bands[0, t], found.bands_stderr[0, t]),
            risk=risk_of(risk, error, run.paths),
        )


def _bands(engine: Engine) -> tuple[Floats, Floats]:
    run = engine.run
    paths = min(run.paths, _MOST_KEPT_PATHS, _MOST_KEPT_CELLS // run.horizon)
    kept = rerun(run.fund, run.horizon, engine.options, paths, Detail.RESERVES)
    bands, errors = kept.reserve_quantiles(_SHARES, with_stderr=True)
    return bands, errors


def _below(engine: Engine) -> dict[int, Estimate]:
    fund = engine.run.fund
    cushions = [*CUSHIONS, *[0] * bool(fund.floor)]
    funds = [fund.replace(floor=months * fund.periods_per_year / 12) for months in cushions]
    try:
        (points,), _ = run_groups([funds], engine.run.horizon, engine.options)
    except InputError:  # the shortcut needs a pilot for a floor, and the horizon is too long
        return {}
    return {months: point.risk for months, point in zip(cushions, points, strict=True)}


def _sources(engine: Engine) -> list[Source]:
    run = engine.run
    if len(sources_of(run.fund)) == 1:
        return []
    try:
        table = sources_table(run.fund, run.horizon, engine.options)
    except InputError:  # the horizon is too long for a pilot
        return []
    sources = [
        Source(
            row["source"],
            Estimate(row["variance_share"], row["variance_share_stderr"]),
            risk_of(row["ruin_without"], row["ruin_without_stderr"], run.paths),
        )
        for row in table.to_dict("records")
        if not np.isnan(row["variance_share"])
    ]
    return sorted(sources, key=lambda source: -source.share.value)


def _last_year(fund: Fund, options: Options) -> LastYear | None:
    if not (history := history_of(fund.hours)):
        return None
    rule, model = counted_from_earlier(fund.rule, len(history.periods)), kind_of(fund.hours)
    try:
        result = quiet_hindcast(history, rule, None, options)
    except InputError:  # the record is too short
        return None
    if np.isnan(list(result.misses[model].values())).any():
        return None
    return LastYear(result, model, standing_of(result, model))
