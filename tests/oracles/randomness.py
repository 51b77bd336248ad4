"""Statistics of a normal generator, each as a score that should be standard normal."""

import numpy as np
from scipy import special, stats

import fundsim as fs
from fundsim import _kernels
from oracles.streams import ECONOMY, key_of

PERIODS, PATHS = 120, 4096
TAILS = (3, 3.5, 4, 4.5, 5, 5.5)


def normals(seed, first_path):
    """The generator's bare output, as (paths, periods)."""
    tiles = _kernels.normal_tiles(key_of(seed), ECONOMY, first_path, PATHS, 4, PERIODS - 4)
    return _kernels.untiled(tiles.astype(float), PATHS)


def scores(draws, seed):
    """Moments, a chi-square on bins of 0.005, tail counts, and correlations."""
    edges = np.arange(-1400, 1401) / 200
    counts, powers = np.zeros(len(edges) - 1), np.zeros(6)
    products, blocks = {}, -(-draws // (PATHS * PERIODS))
    for block in range(blocks):
        z, other = normals(seed, block * PATHS), normals(seed + 1, block * PATHS)
        counts += np.bincount((z.ravel() * 200 + 1400).astype(int), minlength=len(counts))
        square = z * z
        powers += [
            z.sum(),
            square.sum(),
            *(np.vdot(square, x) for x in (z, square, square * z, square**2)),
        ]
        pairs = {
            "neighbouring seeds": (z, other),
            **{f"periods {lag} apart": (z[:, lag:], z[:, :-lag]) for lag in (1, 2, 3, 16)},
            **{f"paths {lag} apart": (z[lag:], z[:-lag]) for lag in (1, 16)},
        }
        for name, (x, y) in pairs.items():
            products[name] = products.get(name, 0) + _products(x, y)

    total, found = counts.sum(), {}
    for power, value in enumerate(powers, start=1):
        mean, second = stats.norm.moment(power), stats.norm.moment(2 * power)
        found[f"moment {power}"] = (value / total - mean) / np.sqrt((second - mean**2) / total)
    expected = total * np.diff(special.ndtr(edges))
    used = expected >= 20
    chi_square = ((counts - expected)[used] ** 2 / expected[used]).sum()
    found[f"chi-square on {used.sum()} bins"] = stats.norm.isf(
        stats.chi2.sf(chi_square, used.sum() - 1)
    )
    for limit in TAILS:
        for side, beyond in (("above", edges[:-1] >= limit), ("below -", edges[1:] <= -limit)):
            if (mean := total * special.ndtr(-limit)) >= 10:
                found[f"count {side} {limit}"] = (counts[beyond].sum() - mean) / np.sqrt(mean)
    return found | _correlations(products)


def worker_scores(paths, seed):
    """Independence across workers. A fund's first workers are the same whatever its size, so the
    difference of two funds' hours is one worker's."""

    def total(workers):
        fund = fs.Fund(
            workers=workers,
            hours=fs.NormalHours(mean=10, sd=1),
            rule=fs.Lookback(hours=10, periods=1),
            contribution_rate=0,
            premium=0,
            reserve=0,
        )
        return (
            fs.simulate(fund, PERIODS, paths=paths, rng=seed, keep_paths=True).hours - 10 * workers
        )

    first, products = total(1), {}
    for worker in (1, 2, 8, 16, 32):
        products[f"workers {worker} apart"] = _products(first, total(worker + 1) - total(worker))
    variance = np.mean(total(100) ** 2) / 100
    return _correlations(products) | {
        "sum of 100 workers": (variance - 1) * np.sqrt(first.size / 2)
    }


def _products(x, y):
    return np.array([x.size, (x * y).sum(), ((x * x - 1) * (y * y - 1)).sum() / 2])


def _correlations(products):
    return {
        f"{name}, {what}": sums[i] / np.sqrt(sums[0])
        for name, sums in products.items()
        for i, what in ((1, "values"), (2, "squares"))
    }
