"""The bivariate normal by mpmath, as an integral over x, which is not the kernel's form."""

import mpmath as mp
import numpy as np


def cdf(h, k, rho):
    with mp.workdps(30):
        h, k, rho = map(mp.mpf, (h, k, rho))
        width = mp.sqrt((1 - rho) * (1 + rho))

        def log_integrand(x):
            return mp.log(mp.ncdf((k - rho * x) / width)) - x * x / 2

        def slope(x):
            z = (k - rho * x) / width
            return -rho / width * mp.npdf(z) / mp.ncdf(z) - x

        peak = h if slope(h) >= 0 else _boundary(lambda x: slope(x) > 0, h - 100, h)
        top = log_integrand(peak)
        if top < -800:
            return 0.0

        # The integrand is log-concave. Cut it where it has fallen by set amounts, and at its step.
        cuts = {peak}
        for fall in (1, 8, 40):
            cuts.add(_boundary(lambda x, f=fall: log_integrand(x) < top - f, peak - 20, peak))
            cuts.add(
                _boundary(lambda x, f=fall: log_integrand(x) > top - f, peak, min(h, peak + 20))
            )
        steps = (k / rho + width * away for away in (-10, -3, 0, 3, 10)) if rho else ()
        cuts |= {x for x in steps if min(cuts) < x < max(cuts)}
        # Quadrature stops on absolute error, so the integrand is scaled to a peak of 1.
        area = mp.quad(
            lambda x: mp.exp(log_integrand(x) - top), sorted(cuts), method="gauss-legendre"
        )
        return float(area * mp.exp(top) / mp.sqrt(2 * mp.pi))


def _boundary(holds, low, high):
    for _ in range(52):
        middle = (low + high) / 2
        low, high = (middle, high) if holds(middle) else (low, middle)
    return high


def hard_points(count, seed):
    """Ordinary points, far tails, limits near 0, and |rho| near 1 with h near k or -k."""
    rng, points = np.random.default_rng(seed), []
    while len(points) < count:
        scale = rng.choice([1e-6, 0.01, 1.5, 1.5, 5, 15])
        h, k = rng.normal(0, scale, 2).clip(-37, 37)
        rho = rng.uniform(-1, 1)
        if len(points) % 2:
            gap = 10 ** rng.uniform(-15.5, -1)
            rho = rng.choice([-1, 1]) * (1 - gap)
            k = rng.choice([-1, 1]) * h + rng.choice([0, 0.01, 1, 10]) * rng.normal() * gap**0.5
        points.append((h, k, rho))
    return np.array(points)
