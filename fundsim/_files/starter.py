"""A commented scenario for a file of hours, with placeholders that suit the fund's size."""

import json
import os
import re
import textwrap
from importlib import resources
from pathlib import Path
from string import Template
from typing import Any

import numpy as np

from fundsim._base.arrays import Floats
from fundsim._base.errors import InputError
from fundsim._base.words import period_word
from fundsim._model.economy import CONSTRUCTION_SD, CONSTRUCTION_YEARLY_CORRELATION
from fundsim._model.history import History, calendar_of, last_whole_period, thin_end
from fundsim._model.hours import fitted_hours
from fundsim._model.rules import HourBank, Lookback, Rule
from fundsim._model.swings import fitted_headcount

_YEARS = 5
_RATE = 8.39  # dollars an hour: union construction, 2018
_EXPENSES = 0.06  # of contributions
_THRESHOLD = 0.8  # of the hours in a usual period of work
_HEADCOUNT = 0.7  # under the industry's 0.97, as a hiring hall shares work out
_KINDS = {  # the best first
    "projected": "each member goes on from their own record, and people leave and join",
    "resampled": "members work years that are drawn from the record",
    "normal": "members' hours vary at random about the record's averages",
}
_WIDTH = 100


def shipped(name: str) -> str:
    return resources.files(__package__).joinpath(f"data/{name}.toml").read_text("utf-8")


def starter(history: History, file: Path, reading: dict[str, Any], scenario: Path) -> str:
    """The text of `scenario`. `reading` has the options with which `file` gave the history."""
    reading = dict(reading)
    lines = [f"history = {_literal(_way_to(file, scenario.parent))}"]
    if reading.pop("until", None):
        lines.append(f"until = {_literal(history.periods[-1])}")
    elif doubt := thin_end(history):
        history = history.until(last_whole_period(history))
        lines += [*_comment(doubt), f"until = {_literal(history.periods[-1])}"]
    if reading:
        options = ", ".join(f"{name} = {_literal(value)}" for name, value in reading.items())
        lines.append(f"read = {{ {options} }}")
    for flag in history.flags:
        lines += _comment(f"Check the file. {flag}")
    kind, hours = _hours(history)

    year, worked = history.periods_per_year, np.nan_to_num(history.hours)
    lag = int(year >= 12)
    rule, rule_lines = _rule(worked, year, lag)
    # The first periods' coverage was earned before the record began, and so cannot be seen.
    recent = min(year, max(worked.shape[1] // 2, 1))
    income = _RATE * max(worked[:, -recent:].sum() / recent, 1)
    covered = rule.covered(worked)[:, -recent:].sum() / recent
    if worked.shape[1] < 2 * year:
        covered = max(covered, (worked[:, -recent:] > 0).sum() / recent)
    dated = year == 12 and calendar_of(history).dated
    return Template(shipped("starter")).substitute(
        first=history.periods[0],
        last=history.periods[-1],
        period=period_word(year),
        year=year,
        horizon=_YEARS * year,
        reserve=_amount(year * income, 2),
        step='step = "July"' if dated else "step = 2",
        rate=_RATE,
        premium=_amount((1 - _EXPENSES) * income / max(covered, 1), 3),
        expenses=_amount(_EXPENSES * income, 2),
        hours="\n".join([*lines, *hours]),
        rule="\n".join(rule_lines),
        lag=lag,
        sd=CONSTRUCTION_SD,
        persistence=round(CONSTRUCTION_YEARLY_CORRELATION ** (1 / year), 4),
        economy="\n".join(_economy(worked, year, kind, bool(history.flags))),
    )


def _hours(history: History) -> tuple[str, list[str]]:
    """The best hours model that the record supports, and its lines."""
    refusals = list[InputError]()
    for kind, meaning in _KINDS.items():
        try:
            fitted_hours(kind, history)
        except InputError as refusal:
            refusals.append(refusal)
            continue
        line = f'kind = "{kind}" # {meaning}'
        if not refusals:
            return kind, [line, "growth = 0.0 # the yearly change that you expect in total hours"]
        reason = f"These members cannot be projected: {refusals[0]}. This forecast is rougher."
        opening = "history = true # members begin with the coverage that they have earned"
        return kind, [*_comment(reason), line, "", "[opening]", opening]
    raise refusals[-1]


def _rule(worked: Floats, year: int, lag: int) -> tuple[Rule, list[str]]:
    """A bank where periods are short enough for one, and else a look-back. The other is shown."""
    period, usual = period_word(year), np.median(worked[worked > 0]) if (worked > 0).any() else 0
    charge, window = _rounded(_THRESHOLD * usual, 2), max(year // 4, 1)
    cap = charge * max(year // 2, 1)
    bank = [
        'kind = "hour-bank"',
        f"charge = {charge} # EDIT: the hours that buy a {period} of coverage",
        f"cap = {cap} # EDIT: the most hours that a member may keep in the bank",
    ]
    lookback = [
        'kind = "lookback"',
        f"hours = {charge * window} # EDIT: the hours that earn a {period} of coverage",
        f"periods = {window} # EDIT: the {period}s in which to work them",
    ]
    rule: Rule = HourBank(charge, cap, lag=lag) if year >= 4 else Lookback(charge * window, window)
    kept, other = (bank, lookback) if year >= 4 else (lookback, bank)
    return rule, [*kept, *(f"# {line.replace('EDIT: ', '')}" for line in other)]


def _economy(worked: Floats, year: int, kind: str, flagged: bool) -> list[str]:
    share, source = _HEADCOUNT, "a guess, which matters"
    years = worked[:, worked.shape[1] % year :].reshape(len(worked), -1, year)
    if not flagged and (years.sum(axis=(0, 2)) > 0).all():
        fitted, doubt = fitted_headcount(worked, year)
        if not doubt:
            share, source = round(fitted, 2), "from the fund's own years"
    lines = [f"headcount = {share} # the share of a slump that comes as layoffs: {source}"]
    return lines + ["start = 0 # work today is at its normal level"] * (kind != "projected")


def _way_to(file: Path, folder: Path) -> str:
    """Relative if it can be, so that the two files can move together."""
    real = file.parent.resolve() / file.name
    try:
        way = Path(os.path.relpath(real, folder.resolve())).as_posix()
    except ValueError:  # another drive
        way = real.as_posix()
    if re.search(r"[\0-\x1f]", way):
        raise InputError(f"a scenario cannot name {way!r}; rename it")
    return way


def _literal(value: object) -> str:
    """JSON's text, lists, numbers and flags are TOML's too, but for one control character."""
    text = json.dumps(value, ensure_ascii=False).replace("\x7f", r"\u007f")
    if re.search(r"[\ud800-\udfff]", text):
        raise InputError(f"a scenario cannot hold {value!r}, which is not valid text; rename it")
    return text


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="# ", subsequent_indent="# ")


def _rounded(value: float, digits: int) -> int:
    return max(round(float(f"{value:.{digits}g}")), 1)


def _amount(value: float, digits: int) -> str:
    return f"{_rounded(value, digits):_}"
