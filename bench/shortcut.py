"""How near the shortcut comes to the exact engine, and how honest its errors are."""

import warnings

import cases
import numpy as np

import fundsim as fs

RISKS = (0.2, 0.05, 0.01)
HORIZON, MEMBERS = 60, 1000


def is_accurate(paths: int = 1_000_000) -> bool:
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


def is_honest(seeds: int = 400) -> bool:
    """How often the 95% interval holds the exact risk, where the pilot's error matters most."""
    passed = True
    names = "A bank, with an economy", "Two windows, no economy"
    for name in (*names, "The same, with a threshold that many miss"):
        fund = cases.at_risk(cases.for_the_shortcut(MEMBERS)[name], 0.05)
        truth = fs.ruin_probability(fund, HORIZON, rtol=0.003, rng=0).value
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


def precision_is_honest(seeds: int = 40) -> bool:
    """`ruin_probability` over many seeds, against its stated error and a long plain run."""
    passed = True
    for members in (12, 300):
        fund = cases.textbook(members, rule=fs.HourBank(140, 420), premium=1230)
        with warnings.catch_warnings(action="ignore", category=fs.ApproximationWarning):
            fund = cases.at_risk(fund, 0.05)
        truth = fs.simulate(fund, HORIZON, paths=10**6, rng=0).ruin_probability
        risks = [fs.ruin_probability(fund, HORIZON, rtol=0.004, rng=i) for i in range(1, seeds + 1)]
        values, stated = np.array([(risk.value, risk.stderr) for risk in risks]).T
        ratio, error = values.std(ddof=1) / stated.mean(), stated.mean() / np.sqrt(seeds)
        print(
            f"ruin_probability, {members} members: the real error is {ratio:.2f} of the stated one "
            f"over {seeds} seeds; the mean is {values.mean():.5f} ± {error:.5f}, against {truth}",
            flush=True,
        )
        passed &= abs(ratio - 1) < 4 / np.sqrt(2 * seeds)
        passed &= abs(values.mean() - truth.value) < 4 * np.hypot(error, truth.stderr)
    return passed
