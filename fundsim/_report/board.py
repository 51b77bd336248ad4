"""The first page, in words: it alone should serve a board meeting."""

from collections.abc import Iterator
from typing import NamedTuple

from fundsim._base.estimate import Estimate
from fundsim._base.words import counted, dollars, listed, percent, period_word, price
from fundsim._model.doubts import NO_ECONOMY
from fundsim._model.fund import Fund, terms_of
from fundsim._report import rounding
from fundsim._report.detail import SOURCES, omissions, plainly
from fundsim._report.levers import RATE, RESERVE, RULE
from fundsim._report.remedies import Remedy, is_within
from fundsim._report.study import Study

_MOST_WARNINGS, _MOST_OMISSIONS = 4, 3
_TITLES = {RATE: "Contribution rate", RULE: "Eligibility rule", RESERVE: "Reserve"}


class Verdict(NamedTuple):
    """`standing` is "within", "close" or "above", as the risk is to the target."""

    standing: str
    event: str
    chance: str
    judgement: str


class Option(NamedTuple):
    title: str
    setting: str
    aside: str
    chance: str
    covered: str
    cost: str


def event(fund: Fund) -> str:
    """What ruin is, to follow "the chance that"."""
    if not fund.floor:
        return "the fund runs out of money"
    floor = counted(round(fund.floor * 12 / fund.periods_per_year, 1), "month")
    return f"the reserve falls to its floor of {floor} of outgo"


def verdict(found: Study) -> Verdict:
    run, target = found.run, percent(found.target)
    risk, when = run.ruin_probability, rounding.deadline(found.calendar, run.horizon)
    just = "just " * (rounding.chance(risk) == target)
    if is_within(risk, found.target):
        standing, judgement = "within", f"That is {just}within the target of {target}."
    elif is_within(risk, found.target, errors=-2):
        standing, judgement = "close", f"That is too near the target of {target} to call it met."
    else:
        standing, judgement = "above", f"That is {just}above the target of {target}."
    if standing != "within" and (timing := _timing(found)):
        judgement += f" If it happens, it does so {timing}, on average."
    return Verdict(standing, f"{event(found.fund)} {when}", rounding.chance(risk), judgement)


def facts(found: Study) -> Iterator[tuple[str, str]]:
    """Figures, each with what it is."""
    fund, outgo = found.fund, found.monthly_outgo[0]
    if months := rounding.months(fund.reserve, outgo):
        yield months, f"of outgo in reserve today: {dollars(fund.reserve)}"
    else:
        yield dollars(fund.reserve), "in reserve today"
    for cushion, risk in found.below.items():
        if not cushion:
            yield rounding.chance(risk), "chance of running out of money altogether"
        elif outgo > 0 and fund.reserve < cushion * outgo:
            yield "Already", f"below {cushion} months of outgo"
        elif found.monthly_outgo.any():
            yield rounding.chance(risk), f"chance of falling below {cushion} months of outgo"
    if acting := found.run.action_probability:
        yield rounding.chance(acting), "chance that the trustees must step in, as is assumed"


def options(found: Study) -> Iterator[Option]:
    """Today's row, and then one for each lever."""
    run, covered = found.run, found.run.average_covered_mean
    today = [_setting(each.lever.name, each.lever.today, found.fund) for each in found.remedies]
    setting, everyone = f"{'; '.join(today)} in reserve", rounding.members(covered)
    yield Option("Today", setting, "", rounding.chance(run.ruin_probability), everyone, "")
    for remedy in found.remedies:
        name, change = remedy.lever.name, remedy.covered_change
        setting = _setting(name, remedy.value, remedy.fund)
        if not remedy.met:
            aside = f"Even at {setting}, the chance is {rounding.chance(remedy.risk)}"
            yield Option(_TITLES[name], "Cannot meet the target alone", aside, "", "", "")
            continue
        after = Estimate(max(covered.value + change.value, 0), max(covered.stderr, change.stderr))
        cost = "no change"
        if (moved := rounding.members(change)) != "0":
            cost = f"{moved} {'more' if change.value > 0 else 'fewer'}"
        chance, aside = rounding.chance(remedy.risk), _difference(remedy, found)
        yield Option(_TITLES[name], setting, aside, chance, rounding.members(after), cost)


def warnings(found: Study) -> Iterator[str]:
    """What could make the figures wrong, or calls for action whatever they are."""
    engines, earned, reserve = found.engines, found.run.earned_cost, found.fund.reserve
    if earned and earned > reserve:
        yield (
            f"Members have already earned coverage that will cost {rounding.money(earned)}, which "
            "is more than the reserve. If work stopped, the fund could not pay for it."
        )
    check = engines.validation
    if not (engines.shown.options.exact or isinstance(check, str)) and check.verdict == "differ":
        yield (
            "These figures come from a quick method that is wrong for this fund. Following every "
            f"member gives a chance of {rounding.chance(check.exact.ruin_probability)}."
        )
    doubts = plainly(each for each in engines.cautions if each.category or each.topic == NO_ECONOMY)
    yield from doubts[:_MOST_WARNINGS]
    if doubts[_MOST_WARNINGS:]:
        yield "There are more warnings, under “Doubts about the inputs” and “Risks left out”."


def remarks(found: Study) -> Iterator[str]:
    """The later pages, in a sentence each."""
    if found.sources:
        yield f"The largest source of uncertainty is {SOURCES[found.sources[0].name]}."
    if last := found.last_year:
        hours, covered = (rounding.miss(last.miss(name)) for name in ("hours", "covered"))
        yield (
            f"Tried on the fund's own last year, the forecast was {hours} on hours and {covered} "
            f"on members covered{', which is more than luck explains' * (not last.close)}."
        )
    else:
        yield "The forecast has not been tried on the fund's own past."
    names = [name for name, _ in omissions(found.fund)]
    yield f"Among the risks left out are {listed(names[:_MOST_OMISSIONS])}."


def _timing(found: Study) -> str:
    wait, calendar = found.run.time_to_ruin, found.calendar
    year = calendar.periods_per_year
    if not wait.stderr <= year / 2:
        return ""
    period = round(wait.value)
    if wait.stderr <= 1:
        return f"around {rounding.end_of(calendar, period)}"
    if calendar.dated:
        return f"around {calendar.month(period) // 12}"
    return f"around year {(period - 1) // year + 1}"


def _setting(lever: str, value: float, fund: Fund) -> str:
    if lever == RATE:
        return rounding.hourly(value) if value == round(value, 2) else f"${value:,.6g} an hour"
    return dollars(value) if lever == RESERVE else _requirement(fund)


def _requirement(fund: Fund) -> str:
    rule, period = terms_of(fund).eligibility, period_word(fund.periods_per_year)
    ways = [f"{way.hours:,g} hours in {counted(way.periods, period)}" for way in rule.windows]
    for bank in rule.banks:
        charge = f"{bank.charge:,g} banked hours"
        if bank.credit != 1:
            charge = f"{price(bank.charge)} banked"
        each = f"a {period}" if bank.every == 1 else f"for {counted(bank.every, period)}"
        ways.append(f"{charge} {each}")
    return ", or ".join(ways)


def _difference(remedy: Remedy, found: Study) -> str:
    lever, change = remedy.lever, remedy.value - remedy.lever.today
    if not change:
        return "As today"
    side = "more" if change > 0 else "less"
    if lever.name == RATE:
        return f"${abs(change):,.2f} {side} than today"
    if lever.name == RULE:
        share = abs(change) / lever.today if lever.today else 0
        size = f"{share:.0%} " if share >= 0.01 else "slightly " * bool(share)
        beyond = "; a looser rule was not tried" * (remedy.value == lever.low)
        return f"{size}{side} work than today{beyond}".capitalize()
    months = rounding.months(remedy.value, found.monthly_outgo[0])
    return f"{rounding.money(abs(change))} {side} than today" + f"; {months} of outgo" * bool(
        months
    )
