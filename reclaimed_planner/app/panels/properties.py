"""The properties of the selection."""

from collections import Counter

from reclaimed_planner.app.document import Change, Document
from reclaimed_planner.app.items import Item
from reclaimed_planner.app.tables.definitions import TABLE_OF_KIND
from reclaimed_planner.app.theme import verdict_colour
from reclaimed_planner.app.widgets import FactSheet, Panel, plain_label, scrolling, set_text_colour, stack
from reclaimed_planner.scoring.wording import describe_problem, describe_years


class PropertiesPanel(Panel):
    follows = Change.SCORE | Change.YEAR | Change.SELECTION

    def __init__(self, document: Document) -> None:
        super().__init__(document)
        self.heading, self.problems, self.sheet = plain_label(bold=True, scale=1.1), plain_label(), FactSheet()
        self._hint = plain_label("Click a pipe, customer or plant on the map, or a row in a table.", muted=True)
        stack(self, scrolling(self._hint, self.heading, self.problems, self.sheet))

    def refresh(self) -> None:
        document, selection = self.document, self.document.selection
        only = next(iter(selection)) if len(selection) == 1 else None
        self.heading.setText(only.title if only else f"{len(selection):,} selected")
        self.sheet.show_facts(_facts(document, only) if only else _totals(document))
        self.problems.setText(_problems(document, only) if only else "")
        set_text_colour(self.problems, verdict_colour(False))
        self._hint.setVisible(not selection)
        self.heading.setVisible(bool(selection))
        self.problems.setVisible(bool(self.problems.text()))


def _facts(document: Document, item: Item) -> list[tuple[str, str]]:
    table = TABLE_OF_KIND[item.kind]
    if item not in (rows := table.rows(document)):
        return []
    row, columns = rows.index(item), [column for column in table.columns[1:] if column.title != "Problems"]
    facts = [(c.name(document), c.text(c.read(document)[row], document.units, with_unit=True)) for c in columns]
    return [(name, text) for name, text in facts if text]


def _totals(document: Document) -> list[tuple[str, str]]:
    selection, units = document.selection, document.units
    counts = Counter(item.kind for item in selection)
    facts = [(f"{kind.capitalize()}s", f"{count:,}") for kind, count in sorted(counts.items())]
    if counts["pipe"] and document.plan:
        length_m = sum(pipe.length_m for pipe in document.plan.pipes if ("pipe", pipe.id) in selection)
        facts.append(("Total length", units.text("length", length_m)))
    if counts["customer"]:
        demand_m3d = sum(c.demand_m3d for c in document.project.customers if ("customer", c.id) in selection)
        facts.append(("Total demand", units.text("demand", demand_m3d)))
    return facts


def _problems(document: Document, item: Item) -> str:
    here = [p for p in (document.score.problems if document.score else ()) if (p.place, p.worst.at) == item]
    return "\n".join(f"{describe_years(p.years)}: {describe_problem(p, document.units)}" for p in here)
