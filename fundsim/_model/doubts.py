"""What is doubtful or easily overlooked in a fund's inputs, before anything is simulated."""

from collections.abc import Iterator

import numpy as np

from fundsim._base.cautions import Caution, note
from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._model.amounts import opening_amount
from fundsim._model.fund import AMOUNTS, Fund, terms_of, trends_of
from fundsim._model.hours import history_of
from fundsim._model.rules import numbered_beginnings

NO_ECONOMY = "no economy"
_RATES = {
    "contribution_rate.rate": "The change in the contribution rate",
    "premium.rate": "The change in the premium",
    "expenses.rate": "The change in expenses",
    "claims.cost.rate": "The change in the cost of claims",
    "claims.stop_loss.rate": "The change in the stop-loss",
    "interest": "The return on the reserve",
    "hours.growth": "The change in total hours",
    "injured.escalation": "The change in injured members' benefits",
}
_STEEPEST = 0.25
_ENOUGH_BALANCES = 10
_LOPSIDED = 2.5  # under 3, which is what a month's premium comes to in a fund run by quarters


def doubts_of(fund: Fund, horizon: int) -> list[Caution]:
    return [
        *doubts_of_the_record(fund),
        *_about_rates(fund),
        *_about_the_stop_loss(fund),
        *_about_units(fund, min(horizon, fund.periods_per_year)),
        *terms_of(fund).supply.cautions(horizon),
        *_about_the_economy(fund),
        *_about_the_start(fund),
    ]


def doubts_of_the_record(fund: Fund) -> Iterator[Caution]:
    calendar = terms_of(fund).calendar
    for source in (fund.hours._provenance(), fund.opening and fund.opening._provenance()):
        if source:
            yield from source.cautions(fund.workers)
            if not calendar.dated and source.calendar.periods_per_year == fund.periods_per_year:
                calendar = source.calendar
            elif (
                source.calendar.dated
                and calendar.dated
                and source.calendar.month(1) % 12 != calendar.month(1) % 12
            ):
                yield Caution(
                    "seasons",
                    f"start is in {calendar.month_name(1)}, but the hours go on from a history "
                    f"whose next period is in {source.calendar.month_name(1)}, so the seasons are "
                    "out of step.",
                )
    yield from numbered_beginnings(fund.rule, calendar)
    history = history_of(fund.hours)
    if fund.opening and history and terms_of(fund).supply.from_today:
        yield from fund.opening._unmatched(history)
    yield from _about_balances(fund)


def _about_balances(fund: Fund) -> Iterator[Caution]:
    terms = terms_of(fund)
    if terms.standing is None or terms.standing.balances is None:
        return
    balances = terms.standing.balances
    for bank in (each.former or each for each in terms.eligibility.banks):
        largest, unit = float(balances.max()), "hours" if bank.credit == 1 else "credited dollars"
        if largest > _LOPSIDED * max(bank.cap, bank.charge):
            odd = f"reach {largest:,g}, far above the bank's cap of {bank.cap:,g}"
        elif (
            np.count_nonzero(balances) >= _ENOUGH_BALANCES
            and largest < min(bank.cap, bank.charge) / _LOPSIDED
        ):
            odd = f"reach only {largest:,g}, though cover costs {bank.charge:,g}"
        else:
            continue
        message = f"The opening balances {odd}. Check that they are in {unit}."
        yield Caution("balances", message)


def _about_the_stop_loss(fund: Fund) -> Iterator[Caution]:
    if fund.claims and fund.claims.stop_loss is not None:
        limit = opening_amount(fund.claims.stop_loss, 1)
        yearly = opening_amount(fund.claims.cost, 1) * fund.periods_per_year
        if limit < yearly / _LOPSIDED:
            plainly = (
                f"The stop-loss of {dollars(limit)} is far below an average member's yearly claims "
                f"of {dollars(round(yearly))}, so the insurer is taken to pay most claims."
            )
            advice = "Check the units: claims.stop_loss is in dollars for one member's year."
            yield Caution("stop-loss", f"{plainly} {advice}", plainly=plainly)


def _about_rates(fund: Fund) -> Iterator[Caution]:
    rates = {f"{name}.rate": trend.rate for name, trend in trends_of(fund).items()}
    rates["interest"] = terms_of(fund).returns.mean
    rates["hours.growth"] = getattr(fund.hours, "growth", 0)
    rates["injured.escalation"] = fund.injured.escalation if fund.injured else 0
    for name, rate in rates.items():
        if abs(rate) > _STEEPEST:
            message = f"{name} is {rate:g}, which means {percent(rate)} a year. Write 4% as 0.04."
            plainly = f"{_RATES[name]} is taken to be {percent(rate)} a year, which may be a slip."
            yield Caution(name, message, plainly=plainly)


def _about_units(fund: Fund, periods: int) -> Iterator[Caution]:
    """Set rough figures for the first year's income and outgo side by side."""
    terms, period = terms_of(fund), period_word(fund.periods_per_year)
    amounts = {name: getattr(fund, name) for name in AMOUNTS}
    amounts["claims.cost"] = fund.claims.cost if fund.claims else 0.0
    mean = {name: opening_amount(amount, periods) for name, amount in amounts.items()}
    hours = max(float(terms.supply.expected(periods).mean()), 0)  # corrections can outweigh work
    needed = min(part.hours_a_period for part in terms.eligibility.parts)
    covered = fund.workers * (hours / needed if needed > hours else 1)
    income = mean.pop("contribution_rate") * fund.workers * hours
    costs = {name: each * (1 if name == "expenses" else covered) for name, each in mean.items()}
    outgo, largest = sum(costs.values()), max(costs, key=lambda name: costs[name])
    # Nobody gives 0 for a price by a slip of units.
    priced = income and (mean["premium"] or mean["claims.cost"]) and outgo
    if priced and not 1 / _LOPSIDED < outgo / income < _LOPSIDED:
        suspect = largest if outgo > income or not mean["premium"] else "premium"
        each = "the whole fund" if suspect == "expenses" else "each covered member"
        message = (
            f"Outgo is about {dollars(round(outgo))} a {period}, against contributions of about "
            f"{dollars(round(income))}. Check the units: {suspect} is in dollars a {period} for "
            f"{each}, and contribution_rate in dollars an hour."
        )
        more, less = ("Outgo is", "contributions") if outgo > income else ("Income is", "outgo")
        plainly = f"{more} several times {less}. Check that the figures were entered rightly."
        yield Caution("units", message, plainly=plainly)


def _about_the_economy(fund: Fund) -> Iterator[Caution]:
    terms, period = terms_of(fund), period_word(fund.periods_per_year)
    swings = terms.swings
    if swings.levels:
        yield note(
            f"Hours follow a given stress for {counted(len(swings.levels), period)}, then stay "
            f"at {percent(swings.levels[-1])} of normal."
        )
    elif not swings.sd:
        yield Caution(
            NO_ECONOMY,
            "This assumes independent workers. Real work rises and falls for everyone at once, "
            "which an Economy models, and the risk is then often far higher.",
            None,
            "This forecast has no booms or slumps. With them, the risk is often far higher.",
        )
    elif fund.opening and swings.start is None and not terms.supply.from_today:
        yield Caution(
            "start",
            f"The opening gives today's hours, but the economy has no start, so next {period}'s "
            f"jump by about {percent(swings.sd)} either way, which overstates the risk. Give the "
            "economy a start, or use a projected fund.",
            plainly=f"Work is allowed to jump by about {percent(swings.sd)} either way in the "
            f"first {period}, though today's level is known. That overstates the risk.",
        )


def _about_the_start(fund: Fund) -> Iterator[Caution]:
    terms, period = terms_of(fund), period_word(fund.periods_per_year)
    if not (banks := terms.eligibility.banks):
        return
    if terms.standing is None:
        filling = max(bank.warm_up for bank in banks)
        yield note(
            f"Banks start empty {counted(filling, period)} before {period} 1.",
            "Members' real bank balances were not given. Each is taken to hold what "
            f"{counted(filling, period)} of ordinary work would leave in it.",
        )
    elif terms.standing.balances is None:
        yield note(
            "Banks are rebuilt from the opening hours, starting empty.",
            "Members' bank balances were worked out from the hours on record. Anything banked "
            "before the records begin is missed.",
        )


def on_changing_the_rule(fund: Fund) -> list[Caution]:
    """For a question in which this fund's rule is not today's."""
    standing, windows = terms_of(fund).standing, terms_of(fund).eligibility.windows
    if standing is None or not standing.hours.size or fund.earned_under:
        return []
    if standing.balances is not None and not windows:
        return []
    message = (
        "Each rule is applied to the past hours too, as if it had always held, which overstates "
        "what a change does. For a change from today, give today's rule as earned_under."
    )
    return [note(message)]
