"""What a treatment study answers."""

from dataclasses import dataclass

from reclaimed_planner.studies.kind import StudyResult
from reclaimed_planner.studies.schema import column, table

_YEARLY = "million {currency}/year"


@dataclass(frozen=True)
class UnitCost:
    unit: str = column("Unit")
    construction: float = column("Construction", "million {currency}")
    capital: float = column("Capital charge", _YEARLY)
    operation: float = column("Operation", _YEARLY)
    total: float = column("Total", _YEARLY)
    per_m3: float = column("Per m³", "{currency}/m³", decimals=3)


@dataclass(frozen=True)
class Peak:
    substance: str = column("Substance")
    unit: str = column("Unit")
    raw: float = column("Raw peak", decimals=3)
    treated: float = column("Treated peak", decimals=3)
    period: str = column("In period")
    target: float | None = column("Target", decimals=3)
    state: str = column("State", note="met, binding, missed or no target")


@dataclass(frozen=True)
class Concentration:
    """After each step, in the substance's own unit."""

    substance: str = column("Substance")
    period: str = column("Period")
    unit: str = column("Unit")
    raw: float = column("Raw", decimals=3)
    reservoir: float = column("Reservoir", decimals=3)
    biological: float = column("Biological", decimals=3)
    conventional: float = column("Conventional", decimals=3)
    ozone: float = column("Ozone", decimals=3)
    carbon: float = column("Carbon", decimals=3)
    clear_well: float = column("Clear well", decimals=3)


@dataclass(frozen=True)
class ReservoirSize:
    """A cost is blank where the targets cannot be met. The design is the cheaper one."""

    reservoir_m3: float = column("Raw reservoir", "m³", decimals=0)
    without_ozone: float | None = column("Without ozone", _YEARLY)
    with_ozone: float | None = column("With ozone", _YEARLY)
    surface_m2: float | None = column("Contactor surface", "m²", default=None, decimals=0)
    ozone_dose: float | None = column("Ozone dose", "g/m³", default=None, decimals=3)
    contact_min: float | None = column("Contact time", "min", default=None)


@dataclass(frozen=True, kw_only=True)
class TreatmentResult(StudyResult):
    """An infeasible study has no `cost` or `cost_per_m3`; the rest describes the design that comes nearest."""

    cost_per_m3: float | None = column("Cost of water", "{currency}/m³", default=None, decimals=3)
    reservoir_m3: float = column("Raw reservoir", "m³", decimals=0)
    surface_m2: float = column("Contactor surface", "m²", decimals=0)
    ozone_dose: float = column("Ozone dose", "g/m³", decimals=3)
    contact_min: float = column("Carbon contact time", "min")
    capital: float = column("Capital charge", _YEARLY)
    operation: float = column("Operation", _YEARLY)
    volume_m3: float = column("Water treated", "m³/year", decimals=0)
    binding: str = column("Binding limits", default="")

    peaks: tuple[Peak, ...] = table("Peaks against targets")
    costs: tuple[UnitCost, ...] = table("Cost by unit")
    reservoir_sizes: tuple[ReservoirSize, ...] = table("Cost against reservoir size")
    concentrations: tuple[Concentration, ...] = table("Concentrations after each step")
