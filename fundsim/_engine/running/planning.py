"""The one place that picks an engine for a fund."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from fundsim._base.cautions import Caution
from fundsim._engine.ledger.claims import beyond_the_sample
from fundsim._engine.ledger.ledger import Ledger, ledgers_of
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members import fitting
from fundsim._engine.members.cautions import negative_hours, too_few_in_doubt
from fundsim._engine.members.exact import Exact, Recorded
from fundsim._engine.members.multinormal import Conditional, Multinormal
from fundsim._engine.members.pilot import Pilot, Sample
from fundsim._engine.members.surrogate import Surrogate
from fundsim._engine.members.workload import Workload
from fundsim._engine.running import pool
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import Options, in_closed_form
from fundsim._engine.running.plan import ClosedPlan, LedgerPlan, Members, PilotedPlan, Plan
from fundsim._model.base import field_names
from fundsim._model.doubts import doubts_of
from fundsim._model.fund import ACCOUNTING, Fund, terms_of

_Kept = TypeVar("_Kept")
_FITS_KEPT, _RECORDINGS_KEPT = 4, 2
_RECORDED_CELLS = 2**23  # 128 MB
_MEMBERS = [name for name in field_names(Fund) if name not in (*ACCOUNTING, "injured", "name")]


def plan_for(
    funds: Sequence[Fund],
    horizon: int,
    options: Options,
    detail: Detail,
    *,
    ledgers: list[Ledger] | None = None,
    held: str = "",
) -> Plan:
    """A plan for funds that differ only in their accounting.

    Given `ledgers` stand in for the funds', and the plan then keeps how each path ends under each.
    `held` may name "economy" or "members", whose luck then stays at its mean.
    """
    fund = funds[0]
    options.check_size(fund, horizon, detail)
    workload, endings = Workload.of(fund, horizon), ledgers is not None
    ledgers = ledgers or list(ledgers_of(funds, horizon))
    lives = Lives(fund.injured, horizon, fund.periods_per_year) if fund.injured else None
    cautions = negative_hours(terms_of(fund).supply, workload)
    workload = replace(workload, calm=True) if held == "economy" else workload
    common = options.key, detail, workload, ledgers, lives, cautions, endings
    if options.exact and held != "members":
        return LedgerPlan(*common, _exact(fund, workload, options))

    paid = any(ledger.cost_of_cover.any() for ledger in ledgers)
    if not (endings or held) and all(map(in_closed_form, funds)):
        kind = Conditional if workload.random else Multinormal
        engine = kind(fund, workload, [ledger.amounts for ledger in ledgers])
        form = engine.form
        cautions += too_few_in_doubt(form.workers * form.chance * form.chance_not) * paid
        return ClosedPlan(*common, engine)
    fitted = surrogate_for(fund, horizon, options)
    cautions += fitted.cautions * (paid and held != "members")
    claims = "drawn" if options.exact else fitted.claims
    shortcut = replace(fitted, workload=workload, noisy=held != "members", claims=claims)
    return PilotedPlan(*common, shortcut)


def surrogate_for(fund: Fund, horizon: int, options: Options) -> Surrogate:
    """Run a pilot and fit the shortcut to it, unless these options already have."""

    def fitted() -> Surrogate:
        pilot = Pilot(fund, Workload.of(fund, horizon), options.key, options.paths)
        step, samples = pilot.block_paths * (1 if options.executor is None else 4), list[Sample]()
        starts = range(0, pilot.paths, step)
        tasks = (partial(pilot.run, start, min(start + step, pilot.paths)) for start in starts)
        pool.run_in_order(tasks, samples.append, options.threads, options.executor)
        return fitting.fit(pilot, samples)

    return _kept(options.fits, _FITS_KEPT, _identity(fund, horizon, options), fitted)


def _exact(fund: Fund, workload: Workload, options: Options) -> Members:
    def made() -> Exact:
        return Exact(fund, workload)

    if options.recordings is None or workload.calm or not can_record(workload.horizon, options):
        return made()
    identity = _identity(fund, workload.horizon, options)
    return _kept(
        options.recordings, _RECORDINGS_KEPT, identity, lambda: Recorded(made(), options.paths)
    )


def can_record(horizon: int, options: Options) -> bool:
    """Whether the exact engine's draws are few enough, and near enough, to be remembered."""
    return not options.executor and options.paths * horizon <= _RECORDED_CELLS


def _identity(fund: Fund, horizon: int, options: Options) -> tuple[object, ...]:
    return horizon, options.seed, options.paths, *(getattr(fund, name) for name in _MEMBERS)


def _kept(store: list[Any], most: int, identity: object, make: Callable[[], _Kept]) -> _Kept:
    """A few things, the last used first. Funds are compared, as hashing a history is slow."""
    found = [entry for entry in store if entry[0] == identity] or [(identity, make())]
    store[:] = [found[0], *(entry for entry in store if entry is not found[0])][:most]
    kept: _Kept = found[0][1]
    return kept


def cautions_of(fund: Fund, horizon: int) -> list[Caution]:
    """All that a result should say of a fund's inputs, whichever engine runs it."""
    calendar = terms_of(fund).calendar
    return doubts_of(fund, horizon) + beyond_the_sample(fund.claims, horizon, calendar)


def footprint(fund: Fund, horizon: int, options: Options, ledgers: int = 1) -> int:
    """About how many bytes a plan holds, so that many plans can be refused before any is made."""
    terms = terms_of(fund)
    reach = terms.eligibility.reach
    closed = not options.exact and in_closed_form(fund)
    cells = horizon * (8 + ledgers * (6 + closed * min(reach, horizon)))
    if not (options.exact or closed):
        cells += horizon * (2 * horizon + 2000)
    if terms.standing is not None:
        cells += fund.workers * (reach + 4) + terms.supply.from_today * terms.standing.hours.size
    if fund.injured:
        cells += horizon * len(set(fund.injured.ages))
    return 8 * (cells + terms.supply.cells())
