"""How near five-year forecasts come to made-up trades' true futures."""

import cases  # noqa: F401  (it puts the tests' folder on the path)
import numpy as np
import trades


def is_accurate(records: int = 10) -> bool:
    """Prints the manual's table: the mean and the largest size of the misses."""
    print("| Trade | Hours | Coverage for each hour: bank | Look-back |\n" + "| --- " * 4 + "|")
    everything = []
    for name, trade in (trades.TRADES | trades.CHANGED).items():
        misses = np.abs([trades.misses(trade, seed, futures=16) for seed in range(records)])
        cells = (f"{each.mean():.1%} ({each.max():.1%})" for each in misses.T)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
        everything.append(misses)
    hours, coverage = np.split(np.concatenate(everything), [1], axis=1)
    print(f"Coverage for each hour is missed by {coverage.mean():.2%} on average")
    # One year's luck sets the level of hours, so now and then a record misses that target.
    print(f"Hours are missed by over 2.5% on {(hours > 0.025).sum()} of {len(hours)} records")
    return hours.mean() <= 0.025 and coverage.max() <= 0.015 and coverage.mean() <= 0.007
