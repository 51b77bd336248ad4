"""Mixed binomial distributions: counts of events that one common factor makes likelier together.

The model and its approximations follow Herbertsson (2012).
"""

from fundsim.mixed._comparison import Comparison
from fundsim.mixed._distribution import MixedBinomial
from fundsim.mixed._laws import Beta, Constant, Custom, LogitNormal, Merton
from fundsim.mixed._simulation import SimulatedCounts

__all__ = [
    "Beta",
    "Comparison",
    "Constant",
    "Custom",
    "LogitNormal",
    "Merton",
    "MixedBinomial",
    "SimulatedCounts",
]
