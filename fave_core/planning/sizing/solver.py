"""Integer programs, solved by HiGHS in silence, and given up as soon as the run is cancelled."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, NamedTuple

import numpy as np

from fave_core.runtime.arrays import Floats
from fave_core.runtime.progress import Monitor

SECONDS_BETWEEN_CHECKS = 0.05


class Constraint(NamedTuple):
    """The variables, each times its coefficient, sum to at least this much."""

    coefficients: Mapping[int, float]
    at_least: float


def minimise(
    monitor: Monitor,
    costs: Floats,
    constraints: Sequence[Constraint],
    *,
    integer_variables: int,
    upper_bound: float = np.inf,
) -> Floats | None:
    """The cheapest values found, or None if no values satisfy the constraints.

    Every variable is from 0 to `upper_bound`, and the first `integer_variables` of them are whole.
    """
    import highspy  # Slow to import.

    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    variables = np.arange(len(costs), dtype=np.int32)
    solver.addVars(len(costs), np.zeros(len(costs)), np.full(len(costs), upper_bound, np.float64))
    solver.changeColsCost(len(costs), variables, costs)
    solver.changeColsIntegrality(len(costs), variables, (variables < integer_variables).astype(np.uint8))
    _add_constraints(solver, constraints)
    _run(solver, monitor)
    solution = solver.getSolution()
    return np.array(solution.col_value) if solution.value_valid else None


def _add_constraints(solver: Any, constraints: Sequence[Constraint]) -> None:
    lower = np.array([row.at_least for row in constraints], np.float64)
    starts = np.cumsum([0, *(len(row.coefficients) for row in constraints)], dtype=np.int32)
    variables = np.array([variable for row in constraints for variable in row.coefficients], np.int32)
    values = np.array([value for row in constraints for value in row.coefficients.values()], np.float64)
    solver.addRows(len(lower), lower, np.full(len(lower), np.inf), len(values), starts[:-1], variables, values)


def _run(solver: Any, monitor: Monitor) -> None:
    """HiGHS can take seconds to notice an interrupt, so it has a thread of its own, which is not waited for."""
    solver.HandleUserInterrupt = True
    thread = ThreadPoolExecutor(1, "fave-solver")
    solving = thread.submit(_solve, solver)
    try:
        while not wait([solving], SECONDS_BETWEEN_CHECKS).done:
            monitor.check()
        solving.result()
    finally:
        solver.cancelSolve()
        thread.shutdown(wait=False)


def _solve(solver: Any) -> None:
    solver.run()
    solver.resetGlobalScheduler(False)  # It belongs to this thread, whose end would otherwise deadlock on Windows.
