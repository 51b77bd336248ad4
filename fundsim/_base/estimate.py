"""A Monte Carlo figure with its error."""

import math
from dataclasses import dataclass
from typing import Any

from scipy import special

from fundsim._base import checks
from fundsim._base.display import json_ready


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated `value` and its standard error. `note` says why a value is NaN or doubtful."""

    value: float
    stderr: float
    note: str = ""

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
        if 0 < self.stderr < math.inf:
            decimals = max(0, 1 - math.floor(math.log10(self.stderr)))
            text = format(self, f",.{decimals}f" if decimals < 10 else ".3g")
        else:
            text = "NaN" if math.isnan(self.value) else format(self, ",.6g")
        return f"{text} ({self.note})" if self.note else text


@dataclass(frozen=True, repr=False, kw_only=True)
class Proportion(Estimate):
    """A probability estimated from a count, with the exact interval of Clopper and Pearson."""

    count: int
    trials: int

    @classmethod
    def of(cls, count: int, trials: int) -> "Proportion":
        share = count / trials
        note = ""
        if count in (0, trials):
            margin = -math.expm1(math.log(0.025) / trials)
            note = f"{count:,} of {trials:,}; the 95% interval reaches {abs(share - margin):.6g}"
        return cls(share, math.sqrt(share * (1 - share) / trials), note, count=count, trials=trials)

    def _interval(self, tail: float) -> tuple[float, float]:
        hits, misses = self.count, self.trials - self.count
        low = special.betaincinv(hits, misses + 1, tail) if hits else 0.0
        high = special.betainccinv(hits + 1, misses, tail) if misses else 1.0
        return float(low), float(high)
