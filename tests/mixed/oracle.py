"""Mixed binomial probabilities in 60-digit arithmetic, sharing no code with fundsim.

`python tests/mixed/oracle.py` rewrites `oracle.csv`, which takes a few minutes.
"""

import csv
from itertools import pairwise, product
from pathlib import Path

import mpmath
from mpmath.calculus.quadrature import GaussLegendre

mp = mpmath.mp.clone()
mp.dps = 60
TABLE = Path(__file__).with_suffix(".csv")
RULE = GaussLegendre(mp).calc_nodes(4, 120)  # 24 nodes


def log_integral(log_f, finest, bend=None):
    """Integrate a log-concave function on panels that widen from its peak, and from `bend`."""
    low, high = mp.mpf(-1e10), mp.mpf(1e10)
    while high - low > finest / 8:
        middle = (low + high) / 2
        low, high = (middle, high) if log_f(middle + finest / 16) > log_f(middle) else (low, middle)
    top, edges = log_f(low), {low}
    for step in (-finest, finest):
        while log_f(low + step / 2.5) > top - 45:
            edges.add(low + step)
            step *= 2.5
    first, last = min(edges), max(edges)
    for centre, step in [(bend[0], -bend[1]), bend] if bend else []:
        while abs(step) < last - first:
            edges.add(min(max(centre + step, first), last))
            step *= 2.5
    area = mp.fsum(
        weight * (b - a) / 2 * mp.exp(log_f((a + b + (b - a) * node) / 2) - top)
        for a, b in pairwise(sorted(edges))
        for node, weight in RULE
    )
    return top + mp.log(area)


def log_choose(m, k):
    return mp.loggamma(m + 1) - mp.loggamma(k + 1) - mp.loggamma(m - k + 1)


def log_beta(a, b):
    return mp.loggamma(a) + mp.loggamma(b) - mp.loggamma(a + b)


def probit(x):
    """The logs of G, 1 - G and G'."""
    small = mp.ncdf(-abs(x))
    logs = mp.log(small), mp.log1p(-small)
    return *(logs if x < 0 else logs[::-1]), -(x * x + mp.log(2 * mp.pi)) / 2


def logit(x):
    log_large = -mp.log1p(mp.exp(-abs(x)))
    log_p, log_q = log_large + min(x, 0), log_large - max(x, 0)
    return log_p, log_q, log_p + log_q


def normal_quantile(p):
    if p > 0.5:
        return -normal_quantile(1 - p)
    return mp.findroot(lambda x: mp.log(mp.ncdf(x) / p), -mp.sqrt(-2 * mp.log(p)))


def normal_mixture(link, mu, sigma, m, k):
    """log pmf, cdf and sf when p(Z) = G(mu + sigma·Z)."""
    finest = min(sigma, 1 / mp.sqrt(m))

    def log_term(x):
        log_p, log_q, _ = link(x)
        return k * log_p + (m - k) * log_q - ((x - mu) / sigma) ** 2 / 2

    def tail(sign):
        def log_order_statistic(x):
            log_p, log_q, log_slope = link(x)
            normal = mp.log(mp.ncdf(sign * (x - mu) / sigma))
            return k * log_p + (m - k - 1) * log_q + log_slope + normal

        log_area = log_integral(log_order_statistic, finest, (mu, sigma))
        return mp.exp(log_area - log_beta(k + 1, m - k))

    # At k = 0 or m the binomial is no peak but a cliff, where p or 1 - p is about 1/m.
    cliff = mp.findroot(lambda x: link(x)[0] + mp.log(m + 1), -2) * (1 if k == 0 else -1)
    log_area = log_integral(log_term, finest, (cliff, mp.mpf(0.2)) if k in (0, m) else None)
    log_pmf = log_choose(m, k) + log_area - mp.log(sigma * mp.sqrt(2 * mp.pi))
    if k == m:
        return log_pmf, 1, 0
    if mp.log(k + 0.5) - mp.log(m) < link(mu)[0]:
        return log_pmf, (cdf := tail(1)), 1 - cdf
    return log_pmf, 1 - (sf := tail(-1)), sf


def merton(p, rho, m, k):
    own = mp.sqrt(1 - rho)
    return normal_mixture(probit, normal_quantile(p) / own, mp.sqrt(rho) / own, m, k)


def logit_normal(mu, sigma, m, k):
    return normal_mixture(logit, mu, sigma, m, k)


def constant(p, _, m, k):
    log_pmf = log_choose(m, k) + k * mp.log(p) + (m - k) * mp.log1p(-p)
    if k == m:
        return log_pmf, 1, 0
    sign = 1 if k + 1 < m * p else -1

    def log_density(log_distance):  # of the order statistic's log odds, on one side of p
        log_p, log_q, _ = logit(mp.log(p / (1 - p)) + sign * mp.exp(min(log_distance, 20)))
        return (
            (k + 1) * log_p + (m - k) * log_q + min(log_distance, 20) - max(log_distance, 20) + 20
        )

    small = mp.exp(log_integral(log_density, mp.mpf(0.1)) - log_beta(k + 1, m - k))
    return log_pmf, *(small, 1 - small)[::sign]


def beta(a, b, m, k):
    """The tails are sums: of the pmf, or for a huge m and a whole `a`, of `a` terms."""

    def log_pmf(a, b, m, k):
        return log_choose(m, k) + log_beta(a + k, b + m - k) - log_beta(a, b)

    def at_most(a, b, m, k):
        total = term = mp.exp(log_pmf(a, b, m, 0))
        for j in range(int(k)):
            term *= (m - j) * (a + j) / ((j + 1) * (b + m - j - 1))
            total += term
        return total

    if k == m:
        return log_pmf(a, b, m, k), 1, 0
    with mp.workdps(400):  # enough for one tail to be had from the other
        if m > 1e5:
            sf = at_most(k + 1, m - k, a + b - 1, a - 1)
        else:
            sf = 1 - at_most(a, b, m, k) if 2 * k < m else at_most(b, a, m, m - k - 1)
        return log_pmf(a, b, m, k), 1 - sf, max(sf, 0)


def cases():
    """Each law's corners, with k at the ends, in the middle and far out."""
    near_one = 1 - 2**-52
    laws = {
        merton: [
            *product([0.1], [1e-30, 1e-12, 1e-4, 0.2, 0.9, 1 - 1e-6, near_one]),
            *[(1e-300, 0.5), (1e-12, 1e-3), (1e-12, 0.99), (1 - 1e-9, 0.3), (near_one, 0.05)],
        ],
        logit_normal: [(-2, 1), (0.3, 1e-9), (-30, 0.1), (30, 8), (-700, 50), (5, 1e6)],
        constant: [(0.3, 0), (1e-300, 0), (1e-9, 0), (1 - 1e-9, 0)],
    }
    for law, pairs in laws.items():
        for pair, m in product(pairs, [10, 10**3, 10**6, 10**10, 10**15]):
            mean = float(mp.exp(logit(pair[0])[0])) if law is logit_normal else pair[0]
            yield from ((law, *pair, m, k) for k in counts(m, mean))
    shapes = [1e-30, 1e-3, 0.5, 30, 1e6, 5e18, 1e30]
    for a, b, m in product(shapes, shapes, [10**3, 10**4]):
        if a <= b:
            yield from ((beta, a, b, m, k) for k in counts(m, a / (a + b)))
    for (a, b), m in product([(1, 1), (2, 18), (300, 1e4), (5, 1e12)], [10**6, 10**10, 10**15]):
        yield from ((beta, a, b, m, k) for k in counts(m, a / (a + b)))


def counts(m, p):
    reach = 6 * (m * p * (1 - p)) ** 0.5 + 1
    return sorted({0, max(0, int(m * p - reach)), int(m * p), int(0.8 * m), m - 1, m})


def values(law, *numbers):
    return [float(value) for value in law(*map(mp.mpf, numbers))]


if __name__ == "__main__":
    with TABLE.open("w", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["law", "first", "second", "m", "k", "logpmf", "cdf", "sf"])
        for law, *numbers in cases():
            writer.writerow([law.__name__, *numbers, *values(law, *numbers)])
