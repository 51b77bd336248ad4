"""The long accuracy checks, of which the tests run short versions: `make accuracy`.

Name some of them on the command line to run only those.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import projection
import shortcut

import fundsim as fs
from fundsim import _kernels

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from oracles import bivariate, randomness

DRAWS, POINTS = 10**9, 4000


def generator_is_normal() -> bool:
    scores = randomness.scores(DRAWS, seed=1) | randomness.worker_scores(100_000, seed=1)
    for name, score in scores.items():
        print(f"{name:40} {score:+.2f}")
    worst = max(map(abs, scores.values()))
    print(f"{len(scores)} scores on {DRAWS:,} draws; the largest is {worst:.2f} standard errors")
    return worst < 4


def bivariate_normal_is_accurate() -> bool:
    points, passed = bivariate.hard_points(POINTS, seed=1), True
    with ProcessPoolExecutor() as pool:
        truth = np.array(list(pool.map(bivariate.cdf, *points.T, chunksize=20)))
    counted = truth > 1e-300
    for name in _kernels.instruction_sets():
        _kernels.use_instruction_set(name)
        error = np.abs(fs.bvn_cdf(*points.T) - truth)
        relative = (error[counted] / truth[counted]).max()
        print(
            f"bvn_cdf, {name}: absolute error {error.max():.1e} on {POINTS:,} points; relative "
            f"error {relative:.1e} on the {counted.sum():,} above 1e-300"
        )
        passed &= error.max() <= 1e-15 and relative <= 1e-10
    return passed


CHECKS = {
    "generator": generator_is_normal,
    "bivariate": bivariate_normal_is_accurate,
    "projection": projection.is_accurate,
    "shortcut": shortcut.is_accurate,
    "intervals": shortcut.is_honest,
    "precision": shortcut.precision_is_honest,
}

if __name__ == "__main__":
    passed = [CHECKS[name]() for name in sys.argv[1:] or CHECKS]
    sys.exit(not all(passed))
