import matplotlib
import pytest
from hypothesis import HealthCheck, settings

from fundsim import _kernels

matplotlib.use("Agg")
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
