"""The current plan's score."""

import math

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QHBoxLayout, QLabel, QWidget

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.scores import Scored
from reclaimed_planner.app.theme import icon, verdict_colour
from reclaimed_planner.app.widgets import FactSheet, Panel, plain_label, scrolling, set_text_colour, stack
from reclaimed_planner.model.units import Units
from reclaimed_planner.scoring.score import Score


def describe_verdict(scored: Scored) -> str:
    if scored.score is None:
        return "Cannot be scored"
    if count := scored.score.problem_count:
        return f"Infeasible: {count:,} problem{'s' * (count > 1)}"
    return "Not confirmed" if scored.error else "Keeps every limit"


def verdict_icon(passes: bool) -> QIcon:
    return icon("check-circle" if passes else "alert", verdict_colour(passes))


def describe_check(scored: Scored) -> str:
    if scored.score is None:
        return scored.error
    if scored.error:
        return f"EPANET could not check this plan: {scored.error}"
    if (check := scored.score.epanet) is None:
        return "EPANET is checking every year…"
    if not check.agrees:
        return "EPANET disagrees: see Problems."
    return f"EPANET agrees in all years, to {max(math.ceil(check.difference_m.max() * 1e3), 1)} mm."


def score_facts(score: Score, units: Units) -> list[tuple[str, str]]:
    return [
        ("Construction", units.text("money", score.construction_cost)),
        ("Operation", units.text("money", score.operating_cost)),
        ("Cost of water", units.text("money_per_volume", score.cost_per_m3)),
        ("Energy", units.text("energy", score.energy_kwh)),
        ("CO₂", units.text("co2", score.co2_kg)),
        ("Pipe length", units.text("distance", score.length_m)),
        ("Least pressure", units.text("pressure", score.least_pressure_m)),
    ]


class ScorePanel(Panel):
    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.heading, self.cost = plain_label(muted=True), plain_label(bold=True, scale=1.7)
        self.verdict, self._mark = plain_label(bold=True), QLabel()
        self.sheet = FactSheet()
        self.check, self.notes = plain_label(muted=True, scale=0.92), plain_label(scale=0.92)
        self._verdict_row = QWidget()
        row = QHBoxLayout(self._verdict_row)
        row.setContentsMargins(0, 0, 0, 2)
        row.addWidget(self._mark)
        row.addWidget(self.verdict, 1)
        stack(self, scrolling(self.heading, self.cost, self._verdict_row, self.sheet, self.check, self.notes))

    def refresh(self) -> None:
        plan, score, units = self.document.plan, self.document.score, self.document.units
        self.cost.setText(units.text("money", score.lcc) if score else "")
        self.sheet.show_facts(score_facts(score, units) if score else ())
        self.notes.setText("\n".join(score.notes if score else ()))
        self.notes.setVisible(bool(self.notes.text()))
        for widget in (self.cost, self._verdict_row, self.check):
            widget.setVisible(plan is not None)
        if plan is None:
            self.heading.setText("Press Plan to lay out and size a network. Its cost and checks appear here.")
        else:
            self._show_verdict(self.document.scored(plan))

    def _show_verdict(self, scored: Scored) -> None:
        horizon = scored.project.settings.horizon
        self.heading.setText(f"{scored.plan.name}: life-cycle cost, {horizon.first_year}–{horizon.last_year}")
        self.verdict.setText(describe_verdict(scored))
        set_text_colour(self.verdict, verdict_colour(scored.passes))
        self._mark.setPixmap(verdict_icon(scored.passes).pixmap(18))
        self.check.setText(describe_check(scored))
