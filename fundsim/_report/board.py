"""The first page, in words: it alone should serve a board meeting."""

import re
import textwrap
from collections.abc import Iterator
from typing import NamedTuple

from fundsim._base.estimate import Estimate
from fundsim._base.words import counted, dollars, listed, percent, period_word, price
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.results.run import beside_outgo
from fundsim._model.doubts import NO_ECONOMY
from fundsim._model.fund import Fund, terms_of
from fundsim._report import rounding
from fundsim._report.detail import JUDGEMENTS, SOURCES, omissions, plainly
from fundsim._report.levers import RATE, RESERVE, RULE
from fundsim._report.remedies import Remedy, is_within
from fundsim._report.study import LastYear, Study

_MOST_OMISSIONS = 3
# The lines of doubts that a printed page has room for: in its usual type, and in a smaller one.
# Either way the chart moves to the next page if it must.
_ROOMY, _MOST_LINES, _LETTERS_A_LINE = 8, 22, 105
_LATER = "under “Doubts about the inputs”"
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


class Doubts(NamedTuple):
    """A paragraph for each warning, and one of `notes` for the lesser doubts."""

    warnings: list[str]
    notes: str

    @property
    def lines(self) -> int:
        return sum(-(-len(text) // _LETTERS_A_LINE) for text in (*self.warnings, self.notes))

    @property
    def crowded(self) -> bool:
        return self.lines > _ROOMY


def event(fund: Fund) -> str:
    """What ruin is, to follow "the chance that"."""
    if not fund.floor:
        return "the fund runs out of money"
    floor = counted(round(fund.floor * 12 / fund.periods_per_year, 1), "month")
    return f"the reserve falls to its floor of {floor} of outgo"


def verdict(found: Study) -> Verdict:
    run, target = found.run, percent(found.target)
    risk, when = run.ruin_probability, rounding.deadline(found.calendar, run.horizon)
    just = "just " * (rounding.chance(risk).removeprefix("about ").replace(".0%", "%") == target)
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


def outgo_note(found: Study) -> str:
    """What the months of outgo leave out, if anything."""
    fund, flows = found.fund, found.flows
    if not (other := beside_outgo(fund)):
        return ""
    note = f"Months of outgo leave out {listed(other)}, though the forecast counts them."
    if fund.injured:
        benefits = Lives(fund.injured, 1, fund.periods_per_year).mean()[0]
        monthly = (flows.outgo[0] + benefits) * fund.periods_per_year / 12
        if months := rounding.months(fund.reserve, monthly):
            note += f" With those benefits, today's reserve is {months} of payments."
    return note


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


def doubts(found: Study) -> Doubts:
    """Every doubt. If they are too many for the page, the lesser ones give way, and then the
    warnings are shortened; but none of those is dropped."""
    cautions, findings = found.engines.cautions, list(_findings(found))
    grave = [each for each in cautions if each.category or each.topic == NO_ECONOMY]
    warnings, notes = plainly(grave), plainly(each for each in cautions if each not in grave)
    for lesser in (" ".join(notes), f"There are lesser doubts {_LATER}." * bool(notes)):
        if (whole := Doubts(findings + warnings, lesser)).lines <= _MOST_LINES:
            return whole
    pointer = f"These warnings are shortened. They are in full {_LATER}."
    room = (_MOST_LINES - Doubts(findings, pointer).lines) * _LETTERS_A_LINE
    short = " ".join(_opening(warning, room // len(warnings) - 1) for warning in warnings)
    return Doubts([*findings, short], pointer)


def remarks(found: Study) -> Iterator[str]:
    """The later pages, in a sentence each."""
    if found.sources:
        yield f"The largest source of uncertainty is {SOURCES[found.sources[0].name]}."
    if not (last := found.last_year):
        yield "The forecast has not been tried on the fund's own past."
    elif last.standing != "off":
        yield _last_year(last)
    names = [name for name, _ in omissions(found.fund)]
    yield f"Among the risks left out are {listed(names[:_MOST_OMISSIONS])}."


def _findings(found: Study) -> Iterator[str]:
    """What the study found that could make its figures wrong, or that calls for action."""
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
    if found.last_year and found.last_year.standing == "off":
        yield _last_year(found.last_year)


def _last_year(last: LastYear) -> str:
    hours, per_hour = (rounding.miss(last.miss(name)) for name in ("hours", "covered_per_hour"))
    return (
        f"Tried on the fund's own last year, the forecast was {hours} on hours and {per_hour} on "
        f"the coverage that each hour earns. {JUDGEMENTS[last.standing]}"
    )


def _opening(text: str, letters: int) -> str:
    """As many whole sentences as fit, or else as many words."""
    sentences = re.match(rf".{{0,{max(letters - 1, 0)}}}\.(?= |$)", text)
    return sentences[0] if sentences else textwrap.shorten(text, max(letters, 1), placeholder="…")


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
        return f"{_rate(value)} an hour"
    return dollars(value) if lever == RESERVE else _requirement(fund)


def _rate(value: float) -> str:
    """A rate that is set, and so is not rounded."""
    return f"${value:,.2f}" if round(value, 6) == round(value, 2) else f"${value:,.6g}"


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
        return f"{_rate(abs(change))} {side} than today"
    if lever.name == RULE:
        share = abs(change) / lever.today if lever.today else 0
        size = f"{share:.0%} " if share >= 0.01 else "slightly " * bool(share)
        beyond = "; a looser rule was not tried" * (remedy.value == lever.low)
        return f"{size}{side} work than today{beyond}".capitalize()
    months = rounding.months(remedy.value, found.monthly_outgo[0])
    return f"{dollars(abs(change))} {side} than today" + f"; {months} of outgo" * bool(months)
