"""Writing the report. The rest of it loads only when one is asked for."""

from typing import Any

from fundsim._base.extras import require
from fundsim._base.reading import PathLike, as_path
from fundsim._base.seeds import Rng
from fundsim._engine.results.simulation import Simulation, checked_risk
from fundsim._engine.running.options import Options, Progress
from fundsim._files.writing import check_writable, write_atomically
from fundsim._model.fund import Fund, checked_run


def write_report(
    fund: Fund,
    horizon: int,
    path: PathLike,
    *,
    risk: float = 0.05,
    paths: int = 20_000,
    method: str = "exact",
    rng: Rng = None,
    threads: int | None = None,
    executor: Any = None,
    progress: Progress | None = None,
) -> Simulation:
    """Write one self-contained HTML file for a board, and return the `Simulation` behind it.

    `risk` is the target that the contribution rate, the rule and the reserve are each set to meet.
    The other options are those of `simulate`.
    """
    fund, horizon = checked_run(fund, horizon)
    check_writable(target := as_path("path", path))
    options = Options.checked(paths, method, rng, threads, executor, progress)
    risk = checked_risk(risk, options.paths)
    require("jinja2", "report")
    require("matplotlib", "report")
    from fundsim._report.markup import filled
    from fundsim._report.study import study

    found = study(fund, horizon, risk, options)
    write_atomically(target, filled(found).encode(errors="replace"))
    return found.engines.asked.run
