import importlib
import pkgutil

import matplotlib
import pytest
from hypothesis import HealthCheck, settings

import fundsim
from fundsim import _kernels

matplotlib.use("Agg")
# Hypothesis mixes in constants from the modules loaded so far. With all of them loaded, a test's
# examples do not depend on which tests ran before it.
for module in pkgutil.walk_packages(fundsim.__path__, "fundsim."):
    importlib.import_module(module.name)
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


@pytest.fixture
def ax():
    from matplotlib.figure import Figure

    return Figure().subplots()


@pytest.fixture(params=_kernels.instruction_sets())
def isa(request):
    """Runs a test on each build that this CPU has."""
    chosen = _kernels.instruction_set()
    _kernels.use_instruction_set(request.param)
    yield request.param
    _kernels.use_instruction_set(chosen)
