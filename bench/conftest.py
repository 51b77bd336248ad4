"""Interleaved timing. The machine's speed drifts, so contenders take turns and only ratios of their
medians are reported. A benchmark fails if answers differ, never for being slow."""

import statistics
import time
from collections.abc import Callable

import pytest

from fundsim import _kernels

ROWS: list[tuple[str, ...]] = []


class Race:
    def __init__(self, benchmark) -> None:
        self.benchmark, self.answers, self.seconds = benchmark, {}, {}

    def run(self, contenders: dict[str, Callable[[], object]], rounds: int = 15) -> dict:
        """Time each contender once a round. pytest-benchmark records the first."""
        self.answers = {name: work() for name, work in contenders.items()}  # also warms up
        times = {name: [] for name in contenders}
        lead, *others = contenders

        def timed(*names: str) -> None:
            for name in names:
                started = time.perf_counter()
                contenders[name]()
                times[name].append(time.perf_counter() - started)

        self.benchmark.pedantic(lambda: timed(lead), setup=lambda: timed(*others), rounds=rounds)
        self.seconds = {name: statistics.median(each) for name, each in times.items()}
        self.benchmark.extra_info.update(self.seconds)
        return self.answers

    def ratio(self, label: str, top: str, bottom: str, scale: float = 1, **target: float) -> None:
        ratio = scale * self.seconds[top] / self.seconds[bottom]
        times = " / ".join(f"{1e3 * self.seconds[name]:.4g} ms" for name in (top, bottom))
        self.figure(label, ratio, times, **target)

    @staticmethod
    def figure(
        label: str, value: float, detail: str = "", at_least: float = 0, at_most: float = 0
    ) -> None:
        target = f">= {at_least:g}" if at_least else f"<= {at_most:g}" if at_most else ""
        missed = value < at_least or value > (at_most or value)
        ROWS.append((label, f"{value:.3g}", target, "MISSED" * int(missed), detail))


@pytest.fixture
def race(benchmark) -> Race:
    return Race(benchmark)


@pytest.fixture
def target() -> Callable[[float, float], float]:
    """The target for this CPU: the first with AVX-512, else the second."""
    return lambda wide, narrow: wide if _kernels.instruction_set() == "avx512" else narrow


def pytest_terminal_summary(terminalreporter) -> None:
    terminalreporter.section(f"ratios of medians, {_kernels.instruction_set()}")
    widths = [max(map(len, column)) for column in zip(*ROWS, strict=True)]
    for row in ROWS:
        terminalreporter.line("  ".join(map(str.ljust, row, widths)))
