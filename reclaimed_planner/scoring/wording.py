"""Problems in plain words."""

from reclaimed_planner.model.units import Quantity, Units
from reclaimed_planner.scoring.limits import Kind, Problem

_WORDS: dict[Kind, tuple[str, Quantity, str]] = {
    "unserved": ("Unserved", "demand", "No pipe brings {at} the {limit} that it needs"),
    "min_pressure": ("Low pressure", "pressure", "{at} gets {value} at peak flow and needs {limit}"),
    "max_pressure": ("High pressure", "pressure", "{at} gets {value} when no water flows; the most allowed is {limit}"),
    "min_route_pressure": (
        "Low pressure on the route",
        "pressure",
        "Pressure along {at} falls to {value} at peak flow; the least allowed is {limit}",
    ),
    "max_velocity": ("Too fast", "velocity", "Water in {at} runs at {value}; the most allowed is {limit}"),
    "max_loss": ("Too much head loss", "loss", "{at} loses {value}; the most allowed is {limit}"),
    "max_head": ("Pump head too high", "head", "{at} would have to pump {value}; the most allowed is {limit}"),
    "capacity": ("Over capacity", "demand", "{at} supplies {value} and has capacity for {limit}"),
    "backflow": ("Flow into a plant", "demand", "{value} flows back into {at} from a plant with a higher head"),
    "forbidden_road": ("Forbidden road", "length", "{at} follows a forbidden road for {value}"),
    "unknown_size": ("Size not in the catalogue", "diameter", "{at} is {value}, which the catalogue does not list"),
    "no_level": ("No ground level", "level", "{at} has no elevation, and no terrain gives it one"),
    "epanet": (
        "EPANET disagrees",
        "head",
        "EPANET's heads differ from this plan's by {value}; they must be within {limit}",
    ),
    "wrong_way": ("Faces the wrong way", "head", "{at} faces against the flow, so it cannot work"),
    "unsolved": ("Not solved", "head", "EPANET cannot balance the flows, so the figures leave out the loops"),
}


def kind_title(kind: Kind) -> str:
    return _WORDS[kind][0]


def kind_quantity(kind: Kind) -> Quantity:
    """What a violation's value and limit measure."""
    return _WORDS[kind][1]


def describe_problem(problem: Problem, units: Units) -> str:
    worst = problem.worst
    _, quantity, sentence = _WORDS[worst.kind]
    decimals = units.decimals(quantity)
    # A value that rounds to its limit would read as no problem at all.
    while decimals < 4 and worst.value != worst.limit and _round_alike(problem, units, decimals):
        decimals += 1
    value, limit = (units.text(quantity, number, decimals=decimals) for number in (worst.value, worst.limit))
    return sentence.format(at=worst.at, value=value, limit=limit) + "."


def describe_years(years: tuple[int, ...]) -> str:
    """Such as "2027–2030, 2035"."""
    runs: list[list[int]] = []
    for year in years:
        if runs and year == runs[-1][1] + 1:
            runs[-1][1] = year
        else:
            runs.append([year, year])
    return ", ".join(str(first) if first == last else f"{first}–{last}" for first, last in runs)


def _round_alike(problem: Problem, units: Units, decimals: int) -> bool:
    worst, quantity = problem.worst, kind_quantity(problem.worst.kind)
    return len({units.number(quantity, number, decimals=decimals) for number in (worst.value, worst.limit)}) == 1
