"""The columns of pipes, customers, plants, junctions, areas and problems."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from reclaimed_planner.app.document import Document
from reclaimed_planner.app.items import Item
from reclaimed_planner.app.tables.columns import Column, Table
from reclaimed_planner.geo.ground import site_levels
from reclaimed_planner.hydraulics.supply import tabulate_customers, tabulate_plants
from reclaimed_planner.model.arrays import Floats
from reclaimed_planner.model.plan import Pipe
from reclaimed_planner.scoring.limits import Problem
from reclaimed_planner.scoring.score import Score
from reclaimed_planner.scoring.wording import describe_problem, describe_years, kind_title

_Values = Callable[[Document], Sequence[Any] | Floats]


def _pipes(document: Document) -> Sequence[Pipe]:
    return document.score.plan.pipes if document.score else ()


def _problems(document: Document) -> Sequence[Problem]:
    return document.score.problems if document.score else ()


def _junctions(document: Document) -> Sequence[str]:
    return document.score.network.node_ids[len(document.project.sites) :] if document.score else ()


_THINGS: Mapping[str, Callable[[Document], Sequence[Any]]] = {
    "pipe": _pipes,
    "customer": lambda document: document.project.customers,
    "plant": lambda document: document.project.plants,
    "junction": _junctions,
}


def _items(kind: str) -> Callable[[Document], list[Item]]:
    return lambda document: [Item(kind, thing.id) for thing in _THINGS[kind](document)]


def _field(kind: str, name: str) -> _Values:
    return lambda document: [getattr(thing, name) for thing in _THINGS[kind](document)]


def _result(kind: str, read: Callable[[Score, int], Any]) -> _Values:
    """From the score and the year's column; blank while there is no plan."""
    return lambda d: read(d.score, d.column) if d.score else [None] * len(_THINGS[kind](d))


def _once_built(read: Callable[[Score], Floats]) -> _Values:
    return _result("pipe", lambda s, year: np.where(s.network.built <= year, abs(read(s)[:, year]), np.nan))


def _troubles(kind: str) -> Column:
    def titles(document: Document) -> list[str]:
        found = defaultdict(list)
        for problem in _problems(document):
            if problem.place == kind:
                found[problem.worst.at].append(kind_title(problem.worst.kind))
        return [", ".join(found.get(thing.id, ())) for thing in _THINGS[kind](document)]

    return Column("Problems", titles, tip="In any year")


def _sources(score: Score, year: int) -> list[str | None]:
    rows = score.solution.source[score.network.customer_nodes, year].tolist()
    return [score.project.plants[row].id if row >= 0 else None for row in rows]


def _start_years(document: Document) -> list[int]:
    first_year = document.project.settings.horizon.first_year
    return [customer.start_year or first_year for customer in document.project.customers]


def _areas(document: Document) -> list[str]:
    return [document.project.area_of.get(customer.id, "") for customer in document.project.customers]


def _by_area(document: Document, of_customers: Floats) -> list[float]:
    areas = np.array(_areas(document), dtype=object)
    return [float(of_customers[areas == area].sum()) for area in document.project.area_ids]


def _area_demands_m3d(document: Document) -> list[float]:
    return _by_area(document, tabulate_customers(document.project).mean_m3d[:, document.column])


def _at_junctions(read: Callable[[Score, int], Floats]) -> _Values:
    return _result("junction", lambda score, year: read(score, year)[len(score.project.sites) :])


PIPES = Table(
    _items("pipe"),
    (
        Column("Pipe", _field("pipe", "id")),
        Column("From", _field("pipe", "start")),
        Column("To", _field("pipe", "end")),
        Column("Diameter", _field("pipe", "diameter_mm"), "diameter"),
        Column("Length", _field("pipe", "length_m"), "length"),
        Column("Built", lambda d: [None if pipe.existing else pipe.year for pipe in _pipes(d)]),
        Column("Flow", _once_built(lambda s: s.solution.flow_m3s), "flow", "At peak flow in the year shown"),
        Column("Velocity", _once_built(lambda s: s.velocities_ms), "velocity", "At peak flow in the year shown"),
        Column("Head loss", _once_built(lambda s: s.losses_m_per_km), "loss", "At peak flow in the year shown"),
        Column(
            "Least pressure",
            _result("pipe", lambda s, year: s.solution.route_pressure_m[:, year]),
            "pressure",
            "Along the route, at peak flow in the year shown",
        ),
        Column("Price", _result("pipe", lambda s, _: s.costs.pipe_capital), "money", "Of laying it, not discounted"),
        _troubles("pipe"),
    ),
    "There are no pipes yet. Press Plan to lay a network.",
)
CUSTOMERS = Table(
    _items("customer"),
    (
        Column("Customer", _field("customer", "id")),
        Column("Area", _areas),
        Column("Use", _field("customer", "use")),
        Column("Demand", _field("customer", "demand_m3d"), "demand", "The daily mean"),
        Column("Joins", _start_years),
        Column("Ground", lambda d: site_levels(d.project, d.project.customers), "level"),
        Column("Plant", _result("customer", _sources), tip="That supplies it in the year shown"),
        Column(
            "Pressure in {year}",
            _result("customer", lambda s, year: s.pressures_m[s.network.customer_nodes, year]),
            "pressure",
            "At peak flow",
        ),
        Column("Needs", lambda d: tabulate_customers(d.project).min_pressure_m, "pressure", "The least pressure"),
        _troubles("customer"),
    ),
    "The project has no customers.",
)
PLANTS = Table(
    _items("plant"),
    (
        Column("Plant", _field("plant", "id")),
        Column("Ground", lambda d: site_levels(d.project, d.project.plants), "level"),
        Column("Capacity", _field("plant", "capacity_m3d"), "demand"),
        Column("Supply in {year}", _result("plant", lambda s, year: s.solution.supply_m3d[:, year]), "demand"),
        Column("Peak flow", _result("plant", lambda s, year: s.solution.peak_supply_m3s[:, year]), "flow"),
        Column("Pump head in {year}", _result("plant", lambda s, year: s.solution.pump_head_m[:, year]), "head"),
        Column("Head allowed", lambda d: tabulate_plants(d.project).max_head_m, "head"),
        _troubles("plant"),
    ),
    "The project has no plants.",
)
JUNCTIONS = Table(
    lambda d: [Item("junction", node) for node in _junctions(d)],
    (
        Column("Junction", _junctions),
        Column("Ground", _at_junctions(lambda s, _: s.network.level_m), "level"),
        Column("Head in {year}", _at_junctions(lambda s, year: s.solution.head_m[:, year]), "head"),
        Column("Pressure in {year}", _at_junctions(lambda s, year: s.pressures_m[:, year]), "pressure"),
    ),
    "The plan has no junctions.",
)
AREAS = Table(
    lambda d: [Item("area", area) for area in d.project.area_ids],
    (
        Column("Area", lambda d: d.project.area_ids),
        Column("Customers", lambda d: [round(count) for count in _by_area(d, np.ones(len(d.project.customers)))]),
        Column("Demand in {year}", _area_demands_m3d, "demand"),
        Column("Plant in this plan", lambda d: [d.plan and d.plan.assignment.get(a) for a in d.project.area_ids]),
    ),
    "The project has no areas.",
)
PROBLEMS = Table(
    lambda d: [Item(problem.place, problem.worst.at) for problem in _problems(d)],
    (
        Column("Problem", lambda d: [kind_title(problem.worst.kind) for problem in _problems(d)]),
        Column("Years", lambda d: [describe_years(problem.years) for problem in _problems(d)]),
        Column("Worst in", lambda d: [problem.worst.year for problem in _problems(d)]),
        Column("What is wrong", lambda d: [describe_problem(problem, d.units) for problem in _problems(d)]),
    ),
    "No problems to show.",
)
TABLE_OF_KIND = {"pipe": PIPES, "customer": CUSTOMERS, "plant": PLANTS, "junction": JUNCTIONS, "area": AREAS}
