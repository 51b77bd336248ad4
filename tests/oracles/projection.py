"""Projected members one at a time: each holder of a place gets a whole record of their own, to
which the rule's plain loop is applied. Only the tables of donors come from the engine."""

import numpy as np

from oracles import layoffs, rules, streams

SQUAD, STREAMS = 256, 16


def drawn_rows(places, key, path, count, hired, turn):
    """The donor that each place takes in each year; one past the last for nobody."""
    careers, years, place = places.careers, len(places.open), np.arange(count)
    vacant, out = len(careers.hours), len(careers.pools) - 1
    classes = np.append(careers.first_class, [out] * (places.size - len(careers.first_class)))
    classes = classes.astype(int)
    if hired:
        spots = ((place + 1) * layoffs.GOLDEN + turn * 65599) % 2**32
        classes = classes[(spots * places.size >> 32)]
    purpose, name = streams.HIRES if hired else streams.CAREERS, place // SQUAD * STREAMS
    bits = streams.bits(streams.opened(key, purpose, path, name + place % STREAMS), 0, years * 16)
    rows = np.empty((count, years), int)
    for year in range(years):
        start, size = np.vstack([careers.pools[:out] * [1, 16], places.open[year]])[classes].T
        word = bits[place, year * (SQUAD // STREAMS) + place % SQUAD // STREAMS]
        rows[:, year] = np.minimum(start + (streams.below(word, size) >> 4), vacant)
        classes = np.append(careers.next_class, out)[rows[:, year]]
    return rows


def totals(places, fund, key, path, horizon, multiplier):
    """One path's total hours and members covered."""
    record, careers = np.nan_to_num(fund.hours.history.hours), places.careers
    year, known = fund.periods_per_year, record.shape[1]
    share = fund.economy.headcount if fund.economy else 0
    pace, turn, members, hires = layoffs.of(key, path, multiplier, share, places.size)
    donors = np.vstack([careers.hours, np.zeros(year)])
    people = [np.append(row, np.zeros(horizon)) for row in record]
    for hired, at_work in ((False, members), (True, hires)):
        for place, rows in enumerate(drawn_rows(places, key, path, len(at_work), hired, turn)):
            holder = np.zeros(known + horizon)
            real = not hired and place < len(careers.members)
            if real and not places.emptied[place]:
                holder = people[careers.members[place]]
            else:
                people.append(holder)
            for number, row in enumerate(rows):
                if careers.first_joiner <= row < len(careers.hours):
                    people.append(holder := np.zeros(known + horizon))
                part = slice(number * year, min((number + 1) * year, horizon))
                worked = donors[row, : part.stop - part.start] * pace[part] * at_work[place, part]
                holder[known:][part] = worked
    people = np.array([each for each in people if each.any()])
    covered = np.zeros(horizon, int)
    for person in people:
        joined = min(np.argmax(person > 0), known + horizon - 1)
        cover = rules.covered_from(fund.rule, person[joined:].round(7), joined + 1 - known)
        covered[horizon - len(cover) :] += cover
    return people[:, known:].sum(axis=0), covered
