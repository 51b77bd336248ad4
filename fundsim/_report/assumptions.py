"""A fund's inputs, in words."""

import math

import numpy as np

from fundsim._base.words import counted, dollars, percent, period_word
from fundsim._model.amounts import Amount, Trend
from fundsim._model.bank import HourBank
from fundsim._model.economy import Economy, Stress
from fundsim._model.fund import Fund
from fundsim._model.hours import ResampledHours
from fundsim._model.rules import Lookback, SimpleRule


def describe(fund: Fund, horizon: int) -> list[tuple[str, str]]:
    period = period_word(fund.periods_per_year)
    rows = [
        ("Members", f"{fund.workers:,}"),
        ("Hours", _hours(fund, period)),
        ("Coverage", "; or ".join(_rule(part, period) for part in fund.rule._parts())),
        ("Contribution", _amount(fund.contribution_rate, "an hour", horizon)),
        ("Premium", _amount(fund.premium, f"a covered member a {period}", horizon)),
        ("Expenses", _amount(fund.expenses, f"a {period}", horizon)),
        ("Opening reserve", dollars(fund.reserve)),
        ("Interest", f"{percent(fund.interest)} a year"),
        ("Economy", _economy(fund.economy, period)),
    ]
    if injured := fund.injured:
        total = np.full(len(injured.ages), injured.benefit).sum()
        text = (
            f"{len(injured.ages):,}, aged {min(injured.ages):g} to {max(injured.ages):g}, paid "
            f"{dollars(total)} a {period} in all, changing by {percent(injured.escalation)} "
            f"a year; mortality by {injured.table.name or 'a given table'}"
        )
        rows.append(("Injured lives", text))
    if fund.opening:
        source = "recent hours" if fund.opening.balances is None else "bank balances"
        rows.append(("Starting point", f"The members' real {source}"))
    return rows


def _amount(amount: Amount, unit: str, horizon: int) -> str:
    if isinstance(amount, float):
        return f"{_price(amount)} {unit}"
    if isinstance(amount, Trend):
        change = f"{'rising' if amount.rate >= 0 else 'falling'} {percent(abs(amount.rate))}"
        return f"{_price(amount.start)} {unit}, {change} a year"
    return f"A schedule from {_price(amount[0])} to {_price(amount[horizon - 1])} {unit}"


def _price(amount: float) -> str:
    return f"${amount:,.0f}" if amount == round(amount) else f"${amount:,.2f}"


def _hours(fund: Fund, period: str) -> str:
    hours = fund.hours
    if isinstance(hours, ResampledHours):
        history = hours.history
        return (
            f"Whole years drawn from the real hours of {counted(len(history.members), 'member')}, "
            f"{history.periods[0]} to {history.periods[-1]}"
        )
    if isinstance(hours.mean, float):
        mean = f"{hours.mean:,.6g} a {period}"
    elif isinstance(hours.mean, tuple):
        mean = "a cycle of " + ", ".join(f"{each:,.5g}" for each in hours.mean[:53])
        mean += ", ..." * (len(hours.mean) > 53)
    else:
        mean = "a given function of time"
    return f"Normal, with a standard deviation of {hours.sd:,.5g} about a mean of {mean}"


def _rule(rule: SimpleRule, period: str) -> str:
    lag, every, first = rule._calendar()
    if isinstance(rule, Lookback):
        text = f"{rule.hours:,g} hours in {counted(rule.periods, period)} earn"
    else:
        assert isinstance(rule, HourBank)

        def sum_of(amount: float) -> str:
            return f"{amount:,g} hours" if rule.credit == 1 else _price(amount)

        terms = [f"{_price(rule.credit)} credited an hour"] * (rule.credit != 1)
        terms.append(f"capped at {sum_of(rule.cap)}" if rule.cap < math.inf else "no cap")
        terms.append(f"{sum_of(rule._initial)} to qualify first")
        if rule.forfeit_after:
            terms.append(f"lost after {counted(rule.forfeit_after, period)} without qualifying")
        text = f"{sum_of(rule.charge)} from a bank ({', '.join(terms)}) buy"
    text += f" {counted(every, period)} of cover"
    text += f", after a lag of {counted(lag, period)}" if lag else ""
    return text + (
        f", with a benefit period starting in {period} {(first - 1) % every + 1}"
        if every > 1
        else ""
    )


def _economy(economy: Economy | Stress | None, period: str) -> str:
    if economy is None:
        return "None: members' hours vary independently"
    if isinstance(economy, Stress):
        return (
            f"A given path of {counted(len(economy.levels), period)}, in which work goes as low as "
            f"{percent(min(economy.levels))} of normal"
        )
    start = (
        ""
        if economy.start is None
        else f", starting {100 * economy.sd * economy.start:+.3g}% from normal"
    )
    return (
        f"Work swings for everyone by {percent(economy.sd)} (standard deviation), with a "
        f"correlation of {economy.persistence:.4g} from one {period} to the next{start}"
    )
