"""Keeping the books for one block of paths: hours and coverage in, money and ruin out."""

import math
from collections.abc import Callable, Hashable
from typing import NamedTuple

import numpy as np

from fundsim import _kernels
from fundsim._base.arrays import Floats
from fundsim._engine.ledger.ledger import Ledger
from fundsim._engine.ledger.lives import Lives
from fundsim._engine.members.batches import Checkpoint
from fundsim._engine.members.shocks import TILE, Shocks
from fundsim._engine.members.workload import Draws
from fundsim._model.amounts import Price

_MOST_DRIFT = 1e20  # of a price from its expected path, so that the reserve's moments are finite


class Entries(NamedTuple):
    acts: Floats | None  # how often the trustees act on each path
    flows: Floats | None  # the paths' total income, payments and outgo, as (3, horizon)


class Books:
    """Serves one ledger after another. What neighbours have in common is drawn only once.

    `claims` says how they are found: "drawn", "approximate" or "expected".
    """

    def __init__(
        self, shocks: Shocks, draws: Draws, lives: Lives | None, claims: str, checkpoint: Checkpoint
    ) -> None:
        self.shocks, self.draws, self.lives = shocks, draws, lives
        self.claims, self.checkpoint = claims, checkpoint
        self._last: dict[str, tuple[Hashable, Floats | None]] = {}

    def enter(self, ledger: Ledger, scan: _kernels.Scan, summed: bool) -> Entries:
        held = ledger.held
        premium = self._price("premium", ledger.premium, 0, held)
        cost = claims = excess = other = None
        if cover := ledger.claims:
            how = "expected" if held & {"claims", "claim sizes"} else self.claims
            cost = self._price("cost", cover.cost, cover.error * ("claims" not in held), held)
            same = id(cover), held - {"returns", "deaths"}
            claims = self._once("claims", same, lambda: self._claims(ledger, cost, how))
        if ledger.volatility and "returns" not in held:
            same_returns = ledger.volatility, ledger.correlation
            excess = self._once("returns", same_returns, lambda: self._excess(*same_returns))
        if self.lives:
            other = self._once("deaths", "deaths" in held, lambda: self._benefits("deaths" in held))
        flows = premium, cost, claims, other, excess
        return Entries(*_kernels.scan_ledger(scan, ledger, *self.draws, *flows, summed))

    def _once(self, name: str, key: Hashable, make: Callable[[], Floats | None]) -> Floats | None:
        if name not in self._last or self._last[name][0] != key:
            self._last[name] = key, make()
        return self._last[name][1]

    def _price(self, name: str, price: Price, error: float, held: frozenset[str]) -> Floats | None:
        terms = int(price.step[-1]), price.spread * ("trend" not in held), price.persistence, error
        return self._once(name, terms, lambda: self._factors(*terms)) if terms[1] or error else None

    def _factors(self, steps: int, spread: float, persistence: float, error: float) -> Floats:
        """A price over its expected value, after each number of steps."""
        factors = np.ones((len(self.draws.hours), steps + 1, TILE))
        if error:
            sigma = math.sqrt(math.log1p(error**2))
            level = self.shocks.of("level")
            factors *= _kernels.growth_tiles(level, level, 0, sigma)
        if spread:
            noise, fresh = self.shocks.of("trend").astype(float), math.sqrt(1 - persistence**2)
            for step in range(steps):
                if step:
                    noise[:, step] = persistence * noise[:, step - 1] + fresh * noise[:, step]
                stepped = factors[:, step] * (1 + spread * noise[:, step])
                factors[:, step + 1] = stepped.clip(0, _MOST_DRIFT)
        return factors

    def _claims(self, ledger: Ledger, cost: Floats | None, how: str) -> Floats:
        key, first = self.shocks.key, self.shocks.first
        covered = self.draws.covered
        return _kernels.claim_totals(ledger, covered, cost, how, key, first, self.checkpoint)

    def _excess(self, volatility: float, correlation: float) -> Floats:
        own = self.shocks.of("returns")
        shared = self.shocks.of("economy") if correlation else own
        parts = volatility * correlation, volatility * math.sqrt(1 - correlation**2)
        return _kernels.growth_tiles(shared, own, *parts)

    def _benefits(self, expected: bool) -> Floats:
        assert self.lives
        if expected:
            return np.broadcast_to(self.lives.mean()[:, None], self.draws.hours.shape).copy()
        return self.lives.paid_in_tiles(self.shocks)
