"""How the risk moves with each assumption, and why when it moves the surprising way."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from typing import NamedTuple

from fundsim._analysis import parameters
from fundsim._analysis.compare import risk_change
from fundsim._base.errors import InputError
from fundsim._base.estimate import Difference, Estimate
from fundsim._base.words import percent
from fundsim._engine.ledger.ledger import Ledger, ledgers_of
from fundsim._engine.results.run import Run
from fundsim._engine.results.simulation import run_of
from fundsim._engine.running.blocks import Detail
from fundsim._engine.running.options import in_closed_form
from fundsim._engine.running.planning import plan_for
from fundsim._engine.running.runner import run_plan
from fundsim._model.economy import CONSTRUCTION_SD, CONSTRUCTION_YEARLY_CORRELATION, Economy
from fundsim._model.fund import Fund, terms_of, trends_of
from fundsim._report.engines import Engine, Engines

ONLY_LUCK = (
    "On its expected course the fund is already in trouble, so its hope lies in good luck. Wider "
    "swings give it more of that hope."
)
_MORE_CERTAIN = "The future is then more certain, which takes away some of the worst cases."
_COVER_FALLS_FASTER = (
    "With less work, the fund saves more on coverage than it loses in contributions. It gains at "
    "its members' cost."
)
_LESS_COVER = "The fund then pays for less coverage, on average, out of the same hours."
_TRUSTEES_ACT = "The trustees are assumed to act when the reserve is low, and they then act sooner."
_DEBT_IS_CHEAPER = "The reserve is in debt for a time, and the debt then costs less."


class Variation(NamedTuple):
    """`surprise` is the explanation, should the expected reserve move the other way than `worse`
    says, and the risk with it."""

    label: str
    make: Callable[[], Fund]
    worse: bool = True
    surprise: str = ""


class Sensitivity(NamedTuple):
    label: str
    risk: Estimate
    change: Estimate
    explanation: str  # empty unless the change is a surprise


def sensitivities_of(engines: Engines) -> list[Sensitivity]:
    fund = engines.shown.run.fund
    of_money, of_work = _made(_of_money(fund), engines), _made(_of_work(fund), engines)
    if engines.shown.options.exact and of_money:
        found = _together(engines.shown, of_money)
    else:
        found = _one_by_one(engines.shown, of_money, same_members=True)
    # A pilot for each change would bring errors of its own.
    engine = engines.quickest if in_closed_form(fund) else engines.shown
    return [*found, *_one_by_one(engine, of_work, same_members=False)]


def _made(variations: Iterator[Variation], engines: Engines) -> list[tuple[Variation, Fund]]:
    made = []
    for variation in variations:
        with suppress(InputError):  # the change takes the fund past a limit
            Ledger.of(fund := variation.make(), engines.shown.run.horizon)
            made.append((variation, fund))
    return made


def _together(engine: Engine, variations: list[tuple[Variation, Fund]]) -> Iterator[Sensitivity]:
    """One pass over the exact engine's draws serves every ledger."""
    run, funds = engine.run, [fund for _, fund in variations]
    ledgers = list(ledgers_of(funds, run.horizon))  # one each: no two differ only in the reserve
    plan = plan_for(funds, run.horizon, engine.options, Detail.RISK, ledgers=ledgers)
    outcome, before = run_plan(plan, engine.options), run_of(run).ruined()
    for index, (variation, fund) in enumerate(variations):
        change = Difference.of(before, outcome.by_path["needs"][:, index] >= fund.reserve)
        yield _judged(variation, outcome.ruin_probability(index), change)


def _one_by_one(
    engine: Engine, variations: list[tuple[Variation, Fund]], same_members: bool
) -> Iterator[Sensitivity]:
    for variation, fund in variations:
        try:
            run = engine.simulate(fund, same_members)
        except InputError:  # the change takes the fund past a limit of the method
            continue
        before, after = run_of(engine.run), run_of(run)
        if bool(before.outcome.trials) == bool(after.outcome.trials):
            change = risk_change(before, after)
            if change.value < 0 and not same_members and (why := _by_spread(before, after)):
                variation = variation._replace(surprise=why)
            yield _judged(variation, run.ruin_probability, change)


def _by_spread(before: Run, after: Run) -> str:
    """Why the risk fell, if the last reserve's spread did more for that than its mean."""
    mean, sd = before.closing_mean().value, before.closing_sd().value
    gain, widening = after.closing_mean().value - mean, after.closing_sd().value - sd
    if gain * sd >= -mean * widening:
        return ""
    return ONLY_LUCK if widening > 0 else _MORE_CERTAIN


def _judged(variation: Variation, risk: Estimate, change: Estimate) -> Sensitivity:
    low, high = change.interval()
    surprising = high < 0 if variation.worse else low > 0
    return Sensitivity(variation.label, risk, change, variation.surprise * surprising)


def _of_money(fund: Fund) -> Iterator[Variation]:
    def variation(label: str, name: str, value: float, worse: bool = True) -> Variation:
        why = _TRUSTEES_ACT if fund.policy else _DEBT_IS_CHEAPER
        return Variation(label, partial(parameters.with_value, fund, name, value), worse, why)

    for label, name, factor in (
        ("Premiums are 1% higher", "premium", 1.01),
        ("Expenses are 10% higher", "expenses", 1.1),
        ("The contribution rate is 1% lower", "contribution_rate", 0.99),
        ("Today's reserve is 25% lower", "reserve", 0.75),
    ):
        if (value := parameters.value_of(fund, name)) > 0:
            yield variation(label, name, value * factor)
    if (interest := parameters.value_of(fund, "interest")) > 0:
        yield variation("The reserve earns 1 point a year less", "interest", interest - 0.01)
    # Changes in claims come last, as those before them share one draw of the claims.
    for what, name in (("Premiums", "premium"), ("Claims", "claims.cost")):
        if (trend := trends_of(fund).get(name)) and trend.start:
            yield variation(f"{what} rise 1 point a year faster", f"{name}.rate", trend.rate + 0.01)
    if fund.claims and (cost := parameters.value_of(fund, "claims.cost")) > 0:
        yield variation("Claims are 1% higher", "claims.cost", 1.01 * cost)


def _of_work(fund: Fund) -> Iterator[Variation]:
    terms = terms_of(fund)
    swings = terms.swings

    def having(name: str, value: float) -> Callable[[], Fund]:
        return partial(parameters.with_value, fund, f"economy.{name}", value)

    if swings.levels:
        steady = partial(fund.replace, economy=None)
        boom = sum(swings.levels) > len(swings.levels)
        yield Variation("Work stays at its normal level", steady, boom, _COVER_FALLS_FASTER)
    elif not swings.sd:
        persistence = CONSTRUCTION_YEARLY_CORRELATION ** (1 / fund.periods_per_year)
        swinging = partial(fund.replace, economy=Economy(CONSTRUCTION_SD, persistence))
        yield Variation("Work swings as it does in U.S. construction", swinging, True, _LESS_COVER)
    else:
        side, label = -1, f"Work starts {percent(swings.sd)} lower than assumed, in a slump"
        if terms.supply.from_today:  # today's hours are known, so it is a boom that leads to less
            side, label = 1, f"Today is a boom, and work drifts down by up to {percent(swings.sd)}"
        start = having("start", (swings.start or 0) + side)
        yield Variation(label, start, True, _COVER_FALLS_FASTER)
    if swings.headcount:
        label = "A slump cuts everyone's hours, and lays nobody off"
        yield Variation(label, having("headcount", 0), True, _LESS_COVER)
