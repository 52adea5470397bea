"""A thin layer over HiGHS for linear and mixed-integer programmes that are minimised."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import coo_array

from reclaimed_planner.model.arrays import Floats, Ints

Status = Literal["optimal", "feasible", "infeasible", "stopped"]


@dataclass(frozen=True, eq=False)
class Outcome:
    """ "optimal" is within the gap asked for. "feasible" and "stopped" ended early, with and without a solution."""

    status: Status
    values: Floats
    cost: float
    bound: float

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "feasible")

    @property
    def gap(self) -> float:
        return max(self.cost - self.bound, 0.0) / max(abs(self.cost), 1e-12) if self.solved else math.inf


class Programme:
    """Columns and rows may be added between solves, which start from where the last one ended."""

    def __init__(self, *, offset: float = 0.0, **options: Any) -> None:
        self._highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._whole = np.zeros(0, dtype=np.int32)
        for name, value in ({"output_flag": False} | options).items():
            self._highs.setOptionValue(name, value)
        self._highs.changeObjectiveOffset(offset)

    def add_columns(
        self, cost: ArrayLike, low: ArrayLike = 0.0, high: ArrayLike = math.inf, *, whole: bool = False
    ) -> Ints:
        """Their numbers, in the shape of the arguments."""
        costs, lows, highs = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in (cost, low, high)))
        columns, none = self._highs.getNumCol() + np.arange(costs.size), np.zeros(0, dtype=np.int32)
        self._highs.addCols(costs.size, costs.ravel(), lows.ravel(), highs.ravel(), 0, none, none, np.zeros(0))
        if whole:
            self._whole = np.append(self._whole, columns).astype(np.int32)
        return np.asarray(columns.reshape(costs.shape))

    def add_rows(self, low: ArrayLike, high: ArrayLike, *terms: tuple[ArrayLike, ArrayLike, ArrayLike]) -> None:
        """low ≤ sum ≤ high. Each term is rows (from 0, among the new ones), columns and factors, broadcast together."""
        lows, highs = (np.array(each, dtype=float).ravel() for each in np.broadcast_arrays(low, high))
        flat = [[each.ravel() for each in np.broadcast_arrays(*term)] for term in terms]
        rows, columns, factors = (np.concatenate(each) for each in zip(*flat, strict=True))
        places = rows.astype(np.int64), columns.astype(np.int64)
        matrix = coo_array((factors.astype(float), places), shape=(len(lows), self._highs.getNumCol())).tocsr()
        matrix.eliminate_zeros()
        self._highs.addRows(len(lows), lows, highs, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)

    def change_costs(self, columns: ArrayLike, cost: ArrayLike) -> None:
        places, costs = (each.ravel() for each in np.broadcast_arrays(columns, cost))
        self._highs.changeColsCost(len(places), places.astype(np.int32), costs.astype(float))

    def solve(
        self,
        *,
        relaxed: bool = False,
        gap: float = 1e-9,
        most_nodes: int | None = None,
        start: tuple[Ints, Floats] | None = None,
        should_stop: Callable[[], bool] = lambda: False,
    ) -> Outcome:
        """`start` is some columns of a known solution, and their values. `should_stop` must not raise."""
        highs, is_linear = self._highs, relaxed or not len(self._whole)
        kinds = np.full(len(self._whole), 0 if relaxed else 1, dtype=np.uint8)
        highs.changeColsIntegrality(len(self._whole), self._whole, kinds)
        highs.setOptionValue("mip_rel_gap", gap)
        highs.setOptionValue("mip_max_nodes", most_nodes or 2**31 - 1)
        if start is not None:
            highs.setSolution(len(start[0]), start[0].astype(np.int32), start[1])
        event = highs.cbSimplexInterrupt if is_linear else highs.cbMipInterrupt
        event.subscribe(lambda call: call.interrupt(should_stop()))
        try:
            highs.run()
        finally:
            event.clear()
        return self._outcome(is_linear)

    def _outcome(self, is_linear: bool) -> Outcome:
        status, info, kinds = self._highs.getModelStatus(), self._highs.getInfo(), highspy.HighsModelStatus
        if status in (kinds.kInfeasible, kinds.kUnboundedOrInfeasible):
            return Outcome("infeasible", np.zeros(0), math.inf, math.inf)
        done = status in (kinds.kOptimal, kinds.kModelEmpty)
        bound = (info.objective_function_value if done else -math.inf) if is_linear else info.mip_dual_bound
        if not done and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Outcome("stopped", np.zeros(0), math.inf, bound)
        values = np.array(self._highs.getSolution().col_value)
        return Outcome("optimal" if done else "feasible", values, info.objective_function_value, bound)
