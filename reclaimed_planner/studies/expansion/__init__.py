"""When and where to build supply, reuse and pipes along a river. See docs/studies/expansion.md."""

from reclaimed_planner.studies.expansion.checks import check
from reclaimed_planner.studies.expansion.inputs import ExpansionInputs
from reclaimed_planner.studies.expansion.search import solve
from reclaimed_planner.studies.kind import Kind

KIND = Kind(ExpansionInputs, "{money}", check, solve)
