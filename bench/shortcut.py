"""How near the shortcut comes to the exact engine, and how honest its errors are."""

import cases
import numpy as np

import fundsim as fs

RISKS = (0.2, 0.05, 0.01)
HORIZON, MEMBERS = 60, 1000


def is_accurate(paths: int = 200_000) -> bool:
    """Prints the manual's table: the shortcut's risk over the exact one, less 1."""
    print(
        "| Fund | " + " | ".join(f"At {risk:.0%}" for risk in RISKS) + " |\n" + "| --- " * 4 + "|"
    )
    passed = True
    for name, fund in cases.for_the_shortcut(MEMBERS).items():
        grid = {"reserve": [cases.at_risk(fund, risk).reserve for risk in RISKS]}
        exact, shortcut = (
            fs.sweep(fund, HORIZON, grid, paths=paths, method=method, rng=1)
            for method in ("exact", "asymptotic")
        )
        gaps = shortcut.ruin_probability / exact.ruin_probability - 1
        errors = np.hypot(shortcut.ruin_stderr, exact.ruin_stderr) / exact.ruin_probability
        cells = (f"{gap:+.1%} ± {error:.1%}" for gap, error in zip(gaps, errors, strict=True))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        passed &= abs(gaps[1]) <= 0.1
    return passed


def is_honest(seeds: int = 100) -> bool:
    """Where the pilot's error is the larger part: how often the 95% interval holds the exact risk."""
    passed = True
    for name in ("Two windows, no economy", "The same, with a threshold that many miss"):
        fund = cases.at_risk(cases.for_the_shortcut(MEMBERS)[name], 0.05)
        truth = fs.simulate(fund, HORIZON, paths=400_000, rng=0).ruin_probability.value
        risks = [
            fs.simulate(
                fund, HORIZON, paths=100_000, method="asymptotic", rng=seed
            ).ruin_probability
            for seed in range(1, seeds + 1)
        ]
        held = np.mean([low <= truth <= high for low, high in (risk.interval() for risk in risks)])
        stated = np.sqrt(np.mean([risk.stderr**2 for risk in risks]))
        real = np.std([risk.value for risk in risks], ddof=1)
        print(
            f"{name}: {held:.0%} of {seeds} intervals hold the exact risk; the stated error is "
            f"{stated:.5f}, the real one {real:.5f}, and the mean "
            f"{np.mean([risk.value for risk in risks]):.5f} against {truth:.5f}",
            flush=True,
        )
        passed &= held >= 0.95 - 4 * np.sqrt(0.95 * 0.05 / seeds)
    return passed
