"""Ruin risk and coverage for multi-employer health and welfare funds."""

from fundsim import mixed, mortality, plots
from fundsim._analysis.backtest import Backtest, backtest
from fundsim._analysis.compare import Comparison, compare
from fundsim._analysis.convergence import engine_gap
from fundsim._analysis.hindcast import Hindcast, hindcast
from fundsim._analysis.liability import PresentValue, present_value
from fundsim._analysis.precision import ruin_probability
from fundsim._analysis.solve import Solution, frontier, solve
from fundsim._analysis.sources import risk_sources
from fundsim._analysis.sweep import sweep
from fundsim._analysis.validate import Validation, validate
from fundsim._base import machine as _machine
from fundsim._base.errors import (
    ApproximationWarning,
    FundsimWarning,
    InputError,
    NegativeHoursWarning,
)
from fundsim._base.estimate import Estimate
from fundsim._base.version import VERSION as _VERSION
from fundsim._engine.ledger.ruin import ruin_times
from fundsim._engine.results.earned import EarnedCoverage, earned_coverage
from fundsim._engine.results.moments import Moments, moments
from fundsim._engine.results.simulate import simulate
from fundsim._engine.results.simulation import Simulation
from fundsim._files.export import export
from fundsim._files.hours import read_hours
from fundsim._files.scenario import Scenario, load_scenario
from fundsim._kernels import bvn_cdf, bvn_sf
from fundsim._model.amounts import Trend
from fundsim._model.claims import Claims
from fundsim._model.economy import Economy, Stress
from fundsim._model.fund import Fund
from fundsim._model.history import History
from fundsim._model.hours import NormalHours, ResampledHours
from fundsim._model.injured import InjuredLives
from fundsim._model.opening import Opening
from fundsim._model.policy import Policy
from fundsim._model.projected import ProjectedHours
from fundsim._model.returns import Returns
from fundsim._model.rules import AnyOf, HourBank, Lookback
from fundsim._report.page import write_report

__version__ = _VERSION
__all__ = [
    "AnyOf",
    "ApproximationWarning",
    "Backtest",
    "Claims",
    "Comparison",
    "EarnedCoverage",
    "Economy",
    "Estimate",
    "Fund",
    "FundsimWarning",
    "Hindcast",
    "History",
    "HourBank",
    "InjuredLives",
    "InputError",
    "Lookback",
    "Moments",
    "NegativeHoursWarning",
    "NormalHours",
    "Opening",
    "Policy",
    "PresentValue",
    "ProjectedHours",
    "ResampledHours",
    "Returns",
    "Scenario",
    "Simulation",
    "Solution",
    "Stress",
    "Trend",
    "Validation",
    "backtest",
    "bvn_cdf",
    "bvn_sf",
    "compare",
    "earned_coverage",
    "engine_gap",
    "export",
    "frontier",
    "hindcast",
    "load_scenario",
    "mixed",
    "moments",
    "mortality",
    "plots",
    "present_value",
    "read_hours",
    "risk_sources",
    "ruin_probability",
    "ruin_times",
    "simulate",
    "solve",
    "sweep",
    "validate",
    "write_report",
]

_machine.choose_instruction_set()
