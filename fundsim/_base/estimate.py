"""A Monte Carlo figure with its error."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from fundsim._base import checks
from fundsim._base.arrays import Bools, Floats
from fundsim._base.beta_quantile import beta_quantile
from fundsim._base.display import json_ready

NO_ERROR = "error unknown"


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated `value` and its standard error. `note` says why a value is NaN or doubtful."""

    value: float
    stderr: float
    note: str = ""

    def __post_init__(self) -> None:
        for name in ("value", "stderr"):
            if type(given := getattr(self, name)) is not float:
                if (figure := checks.reals(name, given)).ndim:
                    raise checks.refuse(name, "one number", given)
                vars(self)[name] = float(figure)

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """The confidence interval at `level`."""
        return self._interval((1 - checks.number("level", level, 0, 1, exclusive=True)) / 2)

    def _interval(self, tail: float) -> tuple[float, float]:
        reach = -float(special.ndtri(tail)) * self.stderr
        return self.value - reach, self.value + reach

    def to_dict(self) -> dict[str, Any]:
        """The value, error, 95% interval and note, ready for strict JSON."""
        fields = {"value": self.value, "stderr": self.stderr, "interval": self.interval()}
        return {name: json_ready(item) for name, item in fields.items()} | {"note": self.note}

    def __float__(self) -> float:
        return float(self.value)

    def __format__(self, spec: str) -> str:
        if not spec:
            return repr(self)
        return f"{self.value:{spec}} ± {self.stderr:{spec}}"

    def __repr__(self) -> str:
        if math.isnan(self.stderr) and not math.isnan(self.value):
            return f"{self.value:,.6g} ({self.note or NO_ERROR})"
        if 0 < self.stderr < math.inf:
            decimals = max(0, 1 - math.floor(math.log10(self.stderr)))
            text = format(self, f",.{decimals}f" if decimals < 10 else ".3g")
        else:
            text = "NaN" if math.isnan(self.value) else format(self, ",.6g")
        return f"{text} ({self.note})" if self.note else text


@dataclass(frozen=True, repr=False, kw_only=True)
class Proportion(Estimate):
    """A probability estimated from a count, with the exact interval of Clopper and Pearson.
    The counts need not be whole."""

    count: float
    trials: float

    @classmethod
    def of(cls, count: float, trials: float) -> "Proportion":
        share = count / trials
        note = ""
        if count in (0, trials):
            margin = -math.expm1(math.log(0.025) / trials)
            note = f"{count:,} of {trials:,}; the 95% interval reaches {abs(share - margin):.6g}"
        return cls(share, math.sqrt(share * (1 - share) / trials), note, count=count, trials=trials)

    def _interval(self, tail: float) -> tuple[float, float]:
        hits, misses = self.count, self.trials - self.count
        low = beta_quantile(hits, misses + 1, tail) if hits else 0.0
        high = beta_quantile(hits + 1, misses, tail, upper=True) if misses else 1.0
        return low, high


@dataclass(frozen=True, repr=False, kw_only=True)
class Difference(Estimate):
    """A change in a probability between paired trials, of which `gained` saw the event only after
    the change and `lost` only before. The interval is Bonett and Price's, which has width even
    when no pair differs."""

    gained: int
    lost: int
    trials: int

    @classmethod
    def of(cls, before: Bools, after: Bools) -> "Difference":
        gained, lost = int((after & ~before).sum()), int((before & ~after).sum())
        value, stderr = _paired(gained, lost, len(before))
        return cls(value, stderr, gained=gained, lost=lost, trials=len(before))

    def _interval(self, tail: float) -> tuple[float, float]:
        adjusted = Estimate(*_paired(self.gained + 1, self.lost + 1, self.trials + 2))
        low, high = adjusted._interval(tail)
        return max(low, -1.0), min(high, 1.0)


def _paired(gained: int, lost: int, trials: int) -> tuple[float, float]:
    change = (gained - lost) / trials
    return change, math.sqrt(max((gained + lost) / trials - change**2, 0) / trials)


@dataclass(frozen=True, repr=False, kw_only=True)
class Quantile(Estimate):
    """An order statistic. Its interval is read from its neighbours, so it may be lopsided."""

    neighbours: tuple[float, ...]  # sorted, with the value at index `place`
    place: int
    rank_sd: float

    @classmethod
    def of(cls, sample: Floats, rank: int) -> "Quantile":
        """The value with `rank` others below it."""
        share = (rank + 0.5) / len(sample)
        rank_sd = math.sqrt(len(sample) * share * (1 - share))
        reach = math.ceil(8 * rank_sd)
        low, high = max(rank - reach, 0), min(rank + reach, len(sample) - 1)
        near = tuple(np.sort(np.partition(sample, (low, high))[low : high + 1]).tolist())
        draft = cls(near[rank - low], 0, neighbours=near, place=rank - low, rank_sd=rank_sd)
        below, above = draft._at(2)
        return replace(draft, stderr=(above - below) / 4)

    def _interval(self, tail: float) -> tuple[float, float]:
        return self._at(-float(special.ndtri(tail)))

    def _at(self, deviations: float) -> tuple[float, float]:
        ranks = self.place + deviations * self.rank_sd * np.array([-1, 1])
        low, high = np.interp(ranks, np.arange(len(self.neighbours)), self.neighbours)
        return float(low), float(high)


@dataclass(frozen=True, repr=False, kw_only=True)
class Widened(Estimate):
    """An estimate with a further, independent error."""

    inner: Estimate
    extra: float
    bounds: tuple[float, float]

    def _interval(self, tail: float) -> tuple[float, float]:
        (low, high), reach = self.inner._interval(tail), float(special.ndtri(tail)) * self.extra
        return (
            max(self.value - math.hypot(self.value - low, reach), self.bounds[0]),
            min(self.value + math.hypot(high - self.value, reach), self.bounds[1]),
        )


def widened(
    inner: Estimate, extra: float, low: float = -math.inf, high: float = math.inf
) -> Estimate:
    if not extra:
        return inner
    stderr, note = math.hypot(inner.stderr, extra), inner.note * math.isnan(inner.stderr)
    return Widened(inner.value, stderr, note, inner=inner, extra=float(extra), bounds=(low, high))


def sample_mean(sample: Floats) -> Estimate:
    """The mean of independent draws."""
    if len(sample) < 2:
        return Estimate(float(sample[0]), math.nan, "one path gives no error")
    return Estimate(float(sample.mean()), float(sample.std(ddof=1) / math.sqrt(len(sample))))


def sample_variance(sample: Floats) -> Estimate:
    """The unbiased variance of independent draws."""
    count = len(sample)
    if count < 2:
        return Estimate(math.nan, math.nan, "one path gives no variance")
    return sample_mean((sample - sample.mean()) ** 2 * (count / (count - 1)))
