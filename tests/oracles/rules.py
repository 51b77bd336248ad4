"""The eligibility rules as plain loops over one member, in decimals, so that ties are exact."""

from decimal import Decimal

import numpy as np

import fundsim as fs


def exact(number):
    return Decimal(str(number))


def covered(rule, hours, before=0):
    """Who is covered in periods 1 on, for rows of hours whose first `before` precede period 1."""
    return np.array([_member(rule, dict(enumerate(map(exact, row), 1 - before))) for row in hours])


def covered_from(rule, hours, first):
    """Whether a member whose hours begin in period `first` is covered, from then or from 1 on."""
    return np.array(_member(rule, dict(enumerate(map(exact, hours), first))), int)[
        max(first - 1, 0) :
    ]


def _member(rule, hours):
    if isinstance(rule, fs.AnyOf):
        return np.any([_member(each, hours) for each in rule.rules], axis=0)
    starts = _bank(rule, hours) if isinstance(rule, fs.HourBank) else None
    answers = []
    for period in range(1, max(hours) + 1):
        start = period
        while (start - rule.first) % rule.every:
            start -= 1
        if starts is None:
            window = range(start - rule.lag - rule.periods, start - rule.lag)
            answers.append(sum(hours.get(t, 0) for t in window) >= exact(rule.hours))
        else:
            answers.append(start in starts)
    return answers


def _bank(bank, hours):
    """The starts of the benefit periods bought."""
    charge, initial, cap, credit = map(exact, (bank.charge, bank.initial, bank.cap, bank.credit))
    balance, established, idle, starts = 0, False, 0, set()
    for period, worked in hours.items():
        balance = max(balance + worked * credit, 0)
        if (period + 1 + bank.lag - bank.first) % bank.every:
            continue
        if balance >= (charge if established else initial):
            balance, established, idle = balance - charge, True, 0
            starts.add(period + 1 + bank.lag)
        else:
            idle += bank.every
        balance = min(balance, cap)
        if bank.forfeit_after and idle >= bank.forfeit_after:
            balance, established, idle = 0, False, 0
    return starts
