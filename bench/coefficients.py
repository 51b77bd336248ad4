"""Derive the polynomial coefficients and quadrature nodes in fundsim/_simd.

Run `python bench/coefficients.py`; it prints each table with its largest error.
"""

import mpmath as mp
import numpy as np

mp.mp.dps = 50


def minimax(name, basis, target):
    """Lawson's algorithm: least squares, reweighted until the error is level."""
    weights = np.ones(len(target))
    for _ in range(3000):
        root = np.sqrt(weights)
        fit = np.linalg.lstsq(basis * root[:, None], target * root)[0]
        error = np.abs(basis @ fit - target)
        weights *= error / (weights @ error)
    print(name, ", ".join(f"{c:.9e}f" for c in fit.astype(np.float32)), f"error {error.max():.1e}")


def chebyshev(name, function, interval, terms):
    fit, error = mp.chebyfit(function, interval, terms, error=True)
    print(name, ", ".join(repr(float(c)) for c in fit), f"error {float(error):.1e}")


def scaled_mills(t):
    """(x + 4) Φ(-x) exp(x² / 2) at t = (x - 4) / (x + 4), which is 5/7 at x = 24."""
    x = 4 * (1 + t) / (1 - t)
    return (x + 4) * mp.ncdf(-x) * mp.exp(x * x / 2)


def gauss_legendre(count):
    """Nodes and weights on (0, 1)."""

    def legendre(x):
        return mp.legendre(count, x)

    roots = [mp.findroot(legendre, x) for x in np.polynomial.legendre.leggauss(count)[0]]
    weights = [1 / ((1 - x * x) * mp.diff(legendre, x) ** 2) for x in roots]
    print(f"NODES_{count}", ", ".join(repr(float((1 + x) / 2)) for x in roots))
    print(f"WEIGHTS_{count}", ", ".join(repr(float(w)) for w in weights))


if __name__ == "__main__":
    x = np.linspace(1e-4, 1, 2000)
    s = x * (np.sqrt(2) - 1) / (np.sqrt(2) + 1)
    minimax("LOG", s[:, None] ** [1, 3, 5] / (-4 * np.arctanh(s))[:, None], np.ones_like(s))
    minimax("SINE", x[:, None] ** [1, 3, 5, 7], np.sin(np.pi / 2 * x))
    minimax("COSINE", x[:, None] ** [0, 2, 4, 6, 8], np.cos(np.pi / 2 * x))
    chebyshev("EXP", mp.exp, [-mp.log(2) / 2, mp.log(2) / 2], 12)
    chebyshev("MILLS", scaled_mills, [-1, mp.mpf(5) / 7], 22)
    for count in (6, 12, 20, 24):
        gauss_legendre(count)
