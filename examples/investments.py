"""A fund inside a larger model: the mix of investments that makes ruin least likely.

fundsim supplies the cash flows from hours and premiums. This program adds its own returns.
"""

import numpy as np
from scipy import optimize

import fundsim as fs

PATHS, MONTHS = 10_000, 120

fund = fs.Fund(
    workers=500,
    hours=fs.NormalHours(mean=140, sd=45),
    rule=fs.Lookback(hours=250, periods=3),
    contribution_rate=8.39,
    premium=1110,
    expenses=35_000,
    reserve=3_000_000,
    economy=fs.Economy(sd=0.125, persistence=0.988),
)


def world(seed: int) -> tuple[np.ndarray, np.ndarray]:
    """The fund's monthly cash flows before interest, and the monthly returns on shares."""
    rng = np.random.default_rng(seed)
    run = fs.simulate(fund, MONTHS, paths=PATHS, rng=rng, keep_paths=True)
    flows = np.diff(run.reserves, axis=1, prepend=fund.reserve)
    return flows, rng.lognormal(0.03 / 12, 0.18 / 12**0.5, flows.shape) - 1


def risk(in_shares: float, flows: np.ndarray, returns: np.ndarray) -> fs.Estimate:
    growth = np.cumprod(1 + in_shares * returns + (1 - in_shares) * 0.02 / 12, axis=1)
    # The reserve is growth times (opening reserve + discounted flows), so it has the same sign.
    ruined = np.mean(fs.ruin_times(flows / growth, fund.reserve) > 0)
    return fs.Estimate(ruined, np.sqrt(ruined * (1 - ruined) / PATHS))


training = world(seed=1)
best = optimize.minimize_scalar(
    lambda share: risk(share, *training).value, bounds=(0, 1), options={"xatol": 0.02}
)

# The optimiser flatters its own paths, so the answer is measured on fresh ones.
fresh = world(seed=2)
print(f"The least risk comes with about {best.x:.0%} in shares.")
for share in (0, best.x, 1):
    print(f"{share:4.0%} in shares: chance of ruin {risk(share, *fresh):.1%}")
