"""Ruin risk and coverage for multi-employer health and welfare funds."""

from fundsim._base.errors import ApproximationWarning, FundsimWarning, InputError
from fundsim._base.estimate import Estimate

__all__ = ["ApproximationWarning", "Estimate", "FundsimWarning", "InputError"]
