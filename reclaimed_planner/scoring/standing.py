"""How good a plan is, in words: against its proof, and against the classic method."""

import math
from collections.abc import Iterable

from reclaimed_planner.model.units import Units
from reclaimed_planner.scoring.score import Score


def describe_gap(gap: float | None) -> str:
    """Rounded up, so that it never claims more than was proved."""
    return "–" if gap is None else f"{max(math.ceil(gap * 1e4 - 1e-6), 0) / 100:.2f} %"


def describe_proof(score: Score) -> str:
    """Blank without a proof."""
    if score.lower_bound is None:
        return ""
    bound = Units(score.project.settings).text("money", score.lower_bound)
    return f"For this layout, no sizing costs less than {bound}: a gap of {describe_gap(score.gap)}."


def describe_saving(score: Score, others: Iterable[Score]) -> str:
    """Against the cheapest feasible classic plan among the others. Blank where there is no saving to speak of."""
    classic = [other for other in others if other.plan.method == "classic" and other.feasible]
    if not (classic and score.feasible):
        return ""
    rival = min(classic, key=lambda other: other.lcc)
    if score.lcc >= rival.lcc * (1 - 5e-4):
        return ""
    saved = Units(score.project.settings).text("money", rival.lcc - score.lcc)
    which = "the classic plan" if len(classic) == 1 else "the cheapest classic plan"
    return f"Saves {saved} ({100 * (1 - score.lcc / rival.lcc):.1f} %) against {rival.plan.name}, {which}."
