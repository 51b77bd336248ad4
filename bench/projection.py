"""How near five-year forecasts come to made-up trades' true futures."""

import cases  # noqa: F401  (it puts the tests' folder on the path)
import numpy as np
import trades


def is_accurate(records: int = 10) -> bool:
    """Prints the manual's table: the mean and the largest size of the misses."""
    print("| Trade | Hours | Coverage for each hour: bank | Look-back |\n" + "| --- " * 4 + "|")
    found = {}
    for name, trade in (trades.TRADES | trades.CHANGED).items():
        misses = np.abs([trades.misses(trade, seed, futures=16) for seed in range(records)])
        cells = (f"{each.mean():.1%} ({each.max():.1%})" for each in misses.T)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        found[name] = misses
    hours, coverage = np.split(np.concatenate(list(found.values())), [1], axis=1)
    print(
        f"Hours are missed by {hours.mean():.2%} on average, and coverage by {coverage.mean():.2%}"
    )
    # One year's luck sets the level of hours, so now and then a record misses that target.
    print(f"Hours are missed by over 2.5% on {(hours > 0.025).sum()} of {len(hours)} records")
    worst = max(found[name][:, 1:].max() for name in trades.TRADES)
    return hours.mean() <= 0.025 and worst <= 0.015 and coverage.mean() <= 0.007
