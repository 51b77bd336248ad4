"""Injured-worker mortality, life tables and annuities, after Venter, Schill and Barnett (1990)."""

from fundsim.mortality._fit import fit_ratio
from fundsim.mortality._ratio_fit import RatioFit
from fundsim.mortality._shipped import injured_workers
from fundsim.mortality._table import LifeTable

__all__ = ["LifeTable", "RatioFit", "fit_ratio", "injured_workers"]
