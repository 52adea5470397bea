"""What an expansion study is given."""

from dataclasses import dataclass
from typing import Any

from reclaimed_planner.studies.schema import column, table

FLOW = "1000 m³/d"
PLANTS = ("potable", "industrial", "tertiary")
PIPES = ("potable_pipe", "industrial_pipe")


def _flow(label: str, **more: Any) -> Any:
    return column(label, FLOW, most=1e7, **more)


def _bod(label: str, **more: Any) -> Any:
    return column(label, "mg/L", most=1e5, **more)


@dataclass(frozen=True)
class Zone:
    id: str = column("Zone")
    maintenance_flow: float = _flow("Maintenance flow", default=0.0, note="The least flow just below the intake.")
    bod_standard: float | None = _bod("BOD standard", default=None, note="At the downstream end. Blank for none.")
    assumed_bod: float | None = _bod(
        "Assumed BOD", default=None, note="Without a standard: the BOD that the next zone is taken to receive."
    )


@dataclass(frozen=True)
class Stage:
    id: str = column("Stage")
    years: int = column("Length", "years", positive=True, most=1000)
    head_flow: float = _flow("Head flow", note="The river as it enters the first zone.")
    head_bod: float = _bod("Head BOD")


@dataclass(frozen=True)
class Condition:
    zone: str = column("Zone", refers="zones")
    stage: str = column("Stage", refers="stages")
    domestic: float = _flow("Domestic demand", default=0.0)
    industrial: float = _flow("Industrial demand", default=0.0)
    reuse_share: float = column(
        "Reuse share",
        default=0.0,
        most=1,
        note="Alpha: the share of industry that could take unblended tertiary water.",
    )
    effluent: float = _flow("Secondary effluent", default=0.0)
    tributary_flow: float = _flow("Tributary flow", default=0.0)
    tributary_bod: float | None = _bod("Tributary BOD", default=None, note="Needed where a tributary flows.")
    bod_standard: float | None = _bod("BOD standard", default=None, note="Replaces the zone's in this stage.")


@dataclass(frozen=True)
class Breakpoint:
    facility: str = column("Facility", choices=(*PLANTS, "pipe", *PIPES), note="pipe stands for both grades.")
    size: float = _flow("Size", note="Start at 0. The last is the largest single expansion.")
    cost: float = column("Yearly cost", "{money}/year", most=1e15, note="At size 0, the fixed charge.")
    zone: str = column("Zone", default="", refers="zones", note="Blank for everywhere.")
    to: str = column("To zone", default="", refers="zones", note="With zone, the link of a pipe.")


@dataclass(frozen=True)
class Existing:
    facility: str = column("Facility", choices=(*PLANTS, *PIPES))
    zone: str = column("Zone", refers="zones")
    capacity: float = _flow("Capacity")
    to: str = column("To zone", default="", refers="zones", note="For a pipe: the zone that it delivers to.")


@dataclass(frozen=True)
class ExpansionInputs:
    effluent_bod: float = _bod("BOD of secondary effluent")
    tertiary_bod: float = _bod("BOD of tertiary effluent")
    fresh_bod: float | None = _bod(
        "BOD of fresh industrial water", default=None, note="For the blend's BOD. Blank for the river's at the intake."
    )
    pipes_stay_in_use: bool = column("Pipes stay in use", default=True, note="Once used, in every later stage.")
    least_pipe_flow: float = _flow("Least flow in a pipe in use", default=0.0, note="Needed if pipes stay in use.")
    discount_rate: float = column("Discount rate", "0 to 1 a year", default=0.0, most=0.99, decimals=3)
    money: str = column("Unit of money", default="million yen")
    gap: float = column("Gap to stop at", "0 to 1", default=0.001, most=1, decimals=4)
    time_limit_s: float = column("Time limit", "s", default=60.0, positive=True, decimals=0)

    zones: tuple[Zone, ...] = table("Zones", key=("id",), fewest=1, note="From upstream to downstream.")
    stages: tuple[Stage, ...] = table("Stages", key=("id",), fewest=1, note="In order of time.")
    conditions: tuple[Condition, ...] = table(
        "Demands and inflows", key=("zone", "stage"), fewest=1, note="One row for each zone in each stage."
    )
    curves: tuple[Breakpoint, ...] = table(
        "Cost curves", key=("facility", "zone", "to", "size"), note="What has no curve cannot be built."
    )
    existing: tuple[Existing, ...] = table("Existing capacity", key=("facility", "to", "zone"))
