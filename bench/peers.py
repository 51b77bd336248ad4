"""The same work as fundsim's, written as well as we know how with other tools.

Each simulation gives what `fundsim.simulate` gives: times of ruin, each path's lowest reserve, and
the reserve's mean and variance by period.
"""

from dataclasses import dataclass

import numba
import numpy as np
import QuantLib
from scipy import integrate, special, stats

import fundsim as fs
from fundsim import _kernels
from fundsim._engine.members.exact import Exact
from fundsim._engine.members.workload import Workload


@dataclass
class Summaries:
    times: np.ndarray
    lowest: np.ndarray
    mean: np.ndarray
    variance: np.ndarray

    @property
    def ruin_probability(self) -> fs.Estimate:
        share = np.mean(self.times > 0)
        return fs.Estimate(share, np.sqrt(share * (1 - share) / len(self.times)))


def ruin_times(changes: np.ndarray, reserve: float) -> np.ndarray:
    return _first_true(np.cumsum(changes, axis=1) <= -reserve)


def _first_true(ruined: np.ndarray) -> np.ndarray:
    first = ruined.argmax(axis=1)
    return (first + 1) * ruined[np.arange(len(ruined)), first]


def _summaries(blocks, reserve: float) -> Summaries:
    times, lowest, total, squares = [], [], 0.0, 0.0
    for changes in blocks:
        balance = np.cumsum(changes, axis=1, out=changes)
        times.append(_first_true(balance <= -reserve))
        lowest.append(balance.min(axis=1))
        total += balance.sum(axis=0)
        squares += np.einsum("ij,ij->j", balance, balance)
    times = np.concatenate(times)
    mean = total / len(times)
    return Summaries(times, np.concatenate(lowest), reserve + mean, squares / len(times) - mean**2)


def _means(fund: fs.Fund, horizon: int) -> np.ndarray:
    cycle = np.atleast_1d(fund.hours.mean)
    return cycle[np.arange(-fund.rule.periods, horizon) % len(cycle)]


def _changes(fund: fs.Fund, hours: np.ndarray, covered: np.ndarray) -> np.ndarray:
    return fund.contribution_rate * hours - fund.premium * covered - fund.expenses


def exact_numpy(fund: fs.Fund, horizon: int, paths: int, dtype=np.float64) -> Summaries:
    """A path at a time in reused buffers, with the mean and sd folded into the thresholds."""
    rng, length, sd = np.random.default_rng(1), fund.rule.periods, fund.hours.sd
    means = _means(fund, horizon)
    needed = (fund.rule.hours - np.convolve(means[:-1], np.ones(length), "valid")) / sd
    needed = needed.astype(dtype)[:, None]
    noise = np.empty((length + horizon, fund.workers), dtype)
    window, enough = np.empty_like(noise[length:]), np.empty((horizon, fund.workers), bool)
    hours, covered = np.empty((2, paths, horizon))
    for path in range(paths):
        rng.standard_normal(dtype=dtype, out=noise)
        np.add(noise[:horizon], noise[1 : horizon + 1], out=window)
        for back in range(2, length):
            window += noise[back : back + horizon]
        covered[path] = np.greater_equal(window, needed, out=enough).sum(axis=1, dtype=np.int32)
        hours[path] = noise[length:].sum(axis=1)
    hours = sd * hours + fund.workers * means[length:]
    return _summaries([_changes(fund, hours, covered)], fund.reserve)


@numba.njit(fastmath=True)
def _numba_workers(rng, workers, means, sd, threshold, length, hours, covered):
    worked = np.empty(len(means))
    for path in range(len(hours)):
        for _ in range(workers):
            window = 0.0
            for row in range(length):
                worked[row] = means[row] + sd * rng.standard_normal()
                window += worked[row]
            for t in range(hours.shape[1]):
                covered[path, t] += window >= threshold
                worked[length + t] = now = means[length + t] + sd * rng.standard_normal()
                hours[path, t] += now
                window += now - worked[t]


def exact_numba(fund: fs.Fund, horizon: int, paths: int) -> Summaries:
    hours, covered = np.zeros((2, paths, horizon))
    model = _means(fund, horizon), fund.hours.sd, fund.rule.hours, fund.rule.periods
    _numba_workers(np.random.default_rng(1), fund.workers, *model, hours, covered)
    return _summaries([_changes(fund, hours, covered)], fund.reserve)


def asymptotic_numpy(mean: np.ndarray, factor: np.ndarray, reserve: float, paths: int) -> Summaries:
    """Normals times a ready dense factor, in blocks that stay in the cache."""
    rng, step = np.random.default_rng(1), 500

    def blocks():
        for first in range(0, paths, step):
            changes = rng.standard_normal((min(step, paths - first), len(mean))) @ factor.T
            changes += mean
            yield changes

    return _summaries(blocks(), reserve)


def bvn_owen(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """Owen's (1956) formula, for h and k other than 0."""
    root = np.sqrt(1 - rho * rho)
    wedges = special.owens_t(h, (k / h - rho) / root) + special.owens_t(k, (h / k - rho) / root)
    return 0.5 * (special.ndtr(h) + special.ndtr(k) - (h * k < 0)) - wedges


def bvn_scipy(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    cdf = stats.multivariate_normal.cdf
    points = zip(h, k, rho, strict=True)
    return np.array([cdf([x, y], cov=[[1, r], [r, 1]]) for x, y, r in points])


def bvn_quantlib(h: np.ndarray, k: np.ndarray, rho: np.ndarray) -> np.ndarray:
    cdf = QuantLib.BivariateCumulativeNormalDistributionWe04DP
    points = zip(h.tolist(), k.tolist(), rho.tolist(), strict=True)
    return np.array([cdf(r)(x, y) for x, y, r in points])


def _merton_threshold(p: float, rho: float, z):
    return (special.ndtri(p) - np.sqrt(rho) * z) / np.sqrt(1 - rho)


def merton_pmf_quad(m: int, p: float, rho: float, counts: np.ndarray) -> np.ndarray:
    def integrand(z: float, k: int) -> float:
        chance = special.ndtr(_merton_threshold(p, rho, z))
        return stats.binom.pmf(k, m, chance) * np.exp(-z * z / 2) / np.sqrt(2 * np.pi)

    return np.array([integrate.quad(integrand, -9, 9, (k,))[0] for k in counts])


def merton_counts_numpy(m: int, p: float, rho: float, trials: int, algorithm: str) -> np.ndarray:
    rng, step = np.random.default_rng(1), max(50_000 // m, 1)
    limits = _merton_threshold(p, rho, rng.standard_normal((trials, 1)))
    draw = rng.standard_normal
    if algorithm == "uniform":
        draw, limits = rng.random, special.ndtr(limits)
    blocks = (limits[first : first + step] for first in range(0, trials, step))
    return np.concatenate([(draw((len(b), m)) < b).sum(axis=1, dtype=np.int32) for b in blocks])


@dataclass
class Projection:
    """The tables from which both peers below project a fund's members, and its opening banks."""

    hours: np.ndarray  # (12, donors + 1): the last is nobody's year
    next_class: np.ndarray
    joins: np.ndarray
    pools: np.ndarray  # (years, classes, 2): first row and size
    first_class: np.ndarray
    balance: np.ndarray
    established: np.ndarray
    misses: np.ndarray
    started: np.ndarray
    decided: np.ndarray  # members covered by what the record has settled

    @classmethod
    def of(cls, fund: fs.Fund, horizon: int) -> "Projection":
        places = Exact(fund, Workload.of(fund, horizon)).members
        careers, (bank,) = places.careers, places.rule.banks
        accounts, spare = bank.accounts(places.standing), places.size - len(places.standing)
        opening = (np.pad(column * ~places.emptied, (0, spare)) for column in accounts[:4])
        decided = places.owed.astype(float)
        decided[: bank.lag + 1] += accounts.bought[~places.emptied].sum(axis=0)
        rows, out = np.arange(len(careers.hours) + 1), len(careers.pools) - 1
        pools = np.tile(careers.pools.astype(float), (len(places.open), 1, 1))
        pools[:, out] = places.open / [1, 2**_kernels.POOL_SIZE_BITS]
        return cls(
            np.vstack([careers.hours, np.zeros(12)]).T.copy(),
            np.append(careers.next_class, out).astype(np.intp),
            (rows >= careers.first_joiner) & (rows < len(careers.hours)),
            pools,
            np.append(careers.first_class, [out] * spare).astype(np.intp),
            *opening,
            decided,
        )


def _multipliers(economy: fs.Economy, rng, horizon: int, paths: int) -> np.ndarray:
    a, z = economy.persistence, rng.standard_normal((horizon + 1, paths))
    for t in range(horizon):
        z[t + 1] = a * z[t] + np.sqrt(1 - a * a) * z[t + 1]
    return np.maximum(1 + economy.sd * (z[1:] - z[0]), 0)


def projected_numpy(fund: fs.Fund, tables: Projection, horizon: int, paths: int) -> Summaries:
    """A few paths at a time, so that the banks stay in the cache, and in reused buffers."""
    rng, bank, group = np.random.default_rng(1), fund.rule, 8
    multipliers = _multipliers(fund.economy, rng, horizon, paths)
    hours, covered = np.zeros((horizon, paths)), np.zeros((horizon + bank.lag + 1, paths))
    starts, sizes = np.moveaxis(tables.pools, 2, 0).copy()
    shape, last_row = (group, len(tables.first_class)), len(tables.next_class) - 1
    worked, paid = np.empty((2, *shape))
    qualifies, kept = np.empty((2, *shape), bool)
    for first in range(0, paths, group):
        some = slice(first, first + group)
        classes, balance, started = (
            np.tile(each, (group, 1))
            for each in (tables.first_class, tables.balance, tables.started)
        )
        need = np.tile(np.where(tables.established, bank.charge, bank.initial), (group, 1))
        misses = np.tile(tables.misses.astype(np.int8), (group, 1))
        for t in range(horizon):
            year, season = divmod(t, 12)
            if not season:
                picks = starts[year].take(classes) + rng.random(shape) * sizes[year].take(classes)
                rows = np.minimum(picks.astype(np.intp), last_row)
                classes, stays = tables.next_class.take(rows), ~tables.joins.take(rows)
                balance *= stays
                misses *= stays
                started &= stays
                need[~stays] = bank.initial
            tables.hours[season].take(rows, out=worked, mode="clip")
            worked *= multipliers[t, some, None]
            hours[t, some] = worked.sum(axis=1)
            balance += worked
            started |= worked > 0
            np.greater_equal(balance, need, out=qualifies)
            covered[t + bank.lag + 1, some] = qualifies.sum(axis=1, dtype=np.int32)
            balance -= np.multiply(qualifies, bank.charge, out=paid)
            np.minimum(balance, bank.cap, out=balance)
            np.putmask(need, qualifies, bank.charge)
            misses += started
            misses *= ~qualifies
            lost = np.flatnonzero(np.equal(misses, bank.forfeit_after, out=kept))
            balance.flat[lost], misses.flat[lost], need.flat[lost] = 0, 0, bank.initial
    return _summaries([_changes(fund, hours.T, covered[:horizon].T + tables.decided)], fund.reserve)


@numba.njit(fastmath=True)
def _numba_places(rng, tables, opening, bank, multipliers, hours, covered):
    donors, next_class, joins, pools, first_class = tables
    charge, initial, cap, patience, reach = bank
    for path in range(len(hours)):
        for place in range(len(first_class)):
            group, balance, misses = first_class[place], opening[0][place], opening[2][place]
            need, started = charge if opening[1][place] else initial, opening[3][place]
            for year in range(len(pools)):
                pick = pools[year, group, 0] + rng.random() * pools[year, group, 1]
                row = min(int(pick), len(donors) - 1)
                group = next_class[row]
                if joins[row]:
                    balance, need, misses, started = 0.0, initial, 0, False
                for season in range(12):
                    t = 12 * year + season
                    worked = donors[row, season] * multipliers[path, t]
                    hours[path, t] += worked
                    balance += worked
                    started |= worked > 0
                    qualifies = balance >= need
                    covered[path, t + reach] += qualifies
                    balance = min(balance - charge * qualifies, cap)
                    need = charge if qualifies else need
                    misses = 0 if qualifies else misses + started
                    if misses == patience:
                        balance, need, misses = 0.0, initial, 0


def projected_numba(fund: fs.Fund, tables: Projection, horizon: int, paths: int) -> Summaries:
    rng, rule = np.random.default_rng(1), fund.rule
    multipliers = _multipliers(fund.economy, rng, horizon, paths).T.copy()
    hours, covered = np.zeros((paths, horizon)), np.zeros((paths, horizon + rule.lag + 1))
    donors = (
        tables.hours.T.copy(),
        tables.next_class,
        tables.joins,
        tables.pools,
        tables.first_class,
    )
    opening = tables.balance, tables.established, tables.misses, tables.started
    bank = rule.charge, rule.initial, rule.cap, rule.forfeit_after, rule.lag + 1
    _numba_places(rng, donors, opening, bank, multipliers, hours, covered)
    return _summaries([_changes(fund, hours, covered[:, :horizon] + tables.decided)], fund.reserve)
