"""Scores, kept for as long as the plan and everything under it are the very same objects."""

from dataclasses import dataclass, fields

from reclaimed_planner.hydraulics.engine import EpanetError
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.plan import Plan
from reclaimed_planner.model.project import Project
from reclaimed_planner.scoring.score import Score, score_plan, verify_score

_SPARE = 12  # beyond the plans in use, so that undo and redo need no rescoring


@dataclass(frozen=True, eq=False)
class Scored:
    project: Project
    plan: Plan
    score: Score | None
    error: str = ""
    """Why there is no score or, beside a score, why EPANET could not check it."""

    @property
    def passes(self) -> bool:
        return self.score is not None and self.score.feasible and not self.error

    @property
    def awaits_check(self) -> bool:
        return self.score is not None and self.score.epanet is None and not self.error


def try_scoring(project: Project, plan: Plan) -> Scored:
    try:
        return Scored(project, plan, score_plan(project, plan))
    except (EpanetError, InputError) as error:
        return Scored(project, plan, None, str(error))


def try_verifying(scored: Scored) -> Scored:
    """Slow the first time, so for background work only."""
    if scored.score is None:
        return scored
    try:
        return Scored(scored.project, scored.plan, verify_score(scored.score))
    except (EpanetError, ImportError, OSError) as error:
        return Scored(scored.project, scored.plan, scored.score, str(error))


class ScoreCache:
    def __init__(self) -> None:
        self._known: dict[tuple[int, ...], Scored] = {}

    def get(self, project: Project, plan: Plan) -> Scored:
        scored = self._known.pop(_key(project, plan), None) or try_scoring(project, plan)
        self.put(scored)
        return scored

    def put(self, scored: Scored) -> None:
        self._known[_key(scored.project, scored.plan)] = scored
        while len(self._known) > 2 * len(scored.project.plans) + _SPARE:
            del self._known[next(iter(self._known))]


def _key(project: Project, plan: Plan) -> tuple[int, ...]:
    # An entry holds its project and plan, so these ids cannot be reused while it is kept.
    return id(plan), *(id(getattr(project, part.name)) for part in fields(project) if part.name != "plans")
