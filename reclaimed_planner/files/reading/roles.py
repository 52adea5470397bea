"""What each kind of layer holds, and the headings and units under which it may come."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from reclaimed_planner.model.units import FOOT_M, INCH_MM, PSI_PER_FOOT, US_GALLON_M3

_DAY_S = 86400
_PSI_M = FOOT_M / PSI_PER_FOOT
_KPA_M = 1 / 9.80665


@dataclass(frozen=True)
class Unit:
    label: str
    factor: float
    """Turns a number in this unit into the model's."""
    spellings: str
    """In lower case, without punctuation, separated by spaces."""


# The first unit of each list is the model's own.
FLOW = (
    Unit("m³/d", 1, "m3d m3day cmd m3dia m3j m3jour m3tag m3日 kld klday"),
    Unit("L/s", _DAY_S / 1000, "ls lps lsec"),
    Unit("L/min", 1.44, "lmin lpm"),
    Unit("L/d", 1e-3, "ld lday lpd"),
    Unit("m³/h", 24, "m3h m3hr m3hour cmh"),
    Unit("m³/s", _DAY_S, "m3s cms"),
    Unit("m³/year", 1 / 365, "m3a m3y m3yr m3year"),
    Unit("ML/d", 1000, "mld mlday"),
    Unit("gpm", US_GALLON_M3 * 1440, "gpm galmin usgpm"),
    Unit("gal/d", US_GALLON_M3, "gpd gald galday"),
    Unit("MGD", US_GALLON_M3 * 1e6, "mgd mgald"),
    Unit("cfs", FOOT_M**3 * _DAY_S, "cfs ft3s"),
    Unit("acre-ft/year", 43560 * FOOT_M**3 / 365, "afy acreftyr acreftyear acftyr"),
)
LEVEL = (Unit("m", 1, "m metre metres meter meters masl maod"), Unit("ft", FOOT_M, "ft feet foot ftus usft"))
# Plain x and y are in the unit of their coordinate system. On a local grid, a heading may name another.
COORDINATE = (Unit("grid units", 1, "m metres meters deg degrees"), LEVEL[1], Unit("km", 1000, "km"))
DRAWING = (
    LEVEL[0],
    Unit("ft", FOOT_M, "ft feet foot"),
    Unit("US ft", 1200 / 3937, "ftus usft"),
    Unit("in", INCH_MM / 1000, "in inch inches"),
    Unit("mm", 0.001, "mm"),
    Unit("cm", 0.01, "cm"),
    Unit("km", 1000, "km"),
)
PRESSURE = (
    *LEVEL,
    Unit("psi", _PSI_M, "psi"),
    Unit("kPa", _KPA_M, "kpa"),
    Unit("bar", 100 * _KPA_M, "bar"),
    Unit("MPa", 1000 * _KPA_M, "mpa"),
)
PRICE_PER_VOLUME = (Unit("per m³", 1, "m3"), Unit("per kgal", 1 / (1000 * US_GALLON_M3), "kgal"))
DIAMETER = (
    Unit("mm", 1, "mm millimetres millimeters"),
    Unit("in", INCH_MM, "in inch inches"),
    Unit("cm", 10, "cm"),
    Unit("m", 1000, "metres meters"),  # a Shapefile cuts diameter_mm down to diameter_m
)
_CURRENCIES = ("", "usd", "eur", "gbp", "jpy", "yen", "aud", "cad", "brl", "inr", "rs", "r", "chf", "cny", "円")
PRICE_PER_LENGTH = tuple(
    Unit(f"per {unit}", factor, " ".join(money + word for money in _CURRENCIES for word in words.split()))
    for unit, factor, words in (("m", 1.0, "m metre meter"), ("ft", 1 / FOOT_M, "ft foot lf"))
)


@dataclass(frozen=True)
class Column:
    name: str
    """The model's name for it, which is also its plain heading."""
    kind: Literal["text", "number", "year", "flag", "shape"]
    aliases: str = ""
    """Other headings, best first, written like the spellings of units."""
    units: tuple[Unit, ...] = ()
    required: bool = False


@dataclass(frozen=True, eq=False)
class Role:
    name: str
    dimensions: tuple[int, ...]
    """The shapes that it takes: 0 for points, 1 for lines and 2 for polygons."""
    columns: tuple[Column, ...]
    layer_names: tuple[str, ...]
    """Words by which its layer is picked from a file that has several."""

    @cached_property
    def by_name(self) -> Mapping[str, Column]:
        return {column.name: column for column in self.columns}


_WKT = Column("WKT", "shape", "wkt geometry geom thegeom wktgeom")
_POSITION = (
    Column("x", "number", "x easting east xcoord xcoordinate coordx pointx", COORDINATE),
    Column("y", "number", "y northing north ycoord ycoordinate coordy pointy", COORDINATE),
    Column("lon", "number", "lon longitude long lng 経度"),
    Column("lat", "number", "lat latitude 緯度"),
    _WKT,
)
_ELEVATION = Column("elevation_m", "number", "elevation elev groundlevel groundelevation altitude level z 標高", LEVEL)

CUSTOMERS = Role(
    "customers",
    (0, 2),
    (
        Column("id", "text", "id customerid custid siteid osmid customer name customername site code 名称"),
        *_POSITION,
        Column(
            "demand_m3d",
            "number",
            "demand dailydemand meandemand averagedemand avgdemand waterdemand consumption flow 需要量",
            FLOW,
            required=True,
        ),
        Column("start_year", "year", "startyear firstyear connectionyear yearconnected startyr start year"),
        Column("area", "text", "area areaid servicearea zone district"),
        Column("use", "text", "use usage landuse category type kind"),
        _ELEVATION,
        Column("peak_factor", "number", "peakfactor peakingfactor peakfacto"),
        Column("min_pressure_m", "number", "minpressure minimumpressure requiredpressure minpressu", PRESSURE),
        Column("excluded", "flag", "excluded"),
    ),
    ("customer", "demand", "user", "site"),
)
PLANTS = Role(
    "plants",
    (0, 2),
    (
        Column("id", "text", "id plantid plant name plantname code 名称"),
        *_POSITION,
        _ELEVATION,
        Column("capacity_m3d", "number", "capacity plantcapacity designcapacity capacitym", FLOW),
        Column("max_head_m", "number", "maxhead maximumhead maxpumphead", PRESSURE),
        Column("production_per_m3", "number", "production productioncost", PRICE_PER_VOLUME),
    ),
    ("plant", "source", "works"),
)
ROADS = Role(
    "roads",
    (1,),
    (
        Column("id", "text", "id roadid osmid"),
        _WKT,
        Column("class", "text", "class roadclass highway fclass type"),
        Column("cost_factor", "number", "costfactor costfacto costmultiplier"),
        Column("forbidden", "flag", "forbidden prohibited"),
        Column("bridge", "flag", "bridge isbridge"),
        Column("tunnel", "flag", "tunnel istunnel"),
    ),
    ("road", "street"),
)
AREAS = Role(
    "areas",
    (2,),
    (Column("id", "text", "id areaid name area zone district code 名称"), _WKT),
    ("area", "zone", "district"),
)
WATER = Role("water", (2,), (_WKT,), ("water", "river", "lake"))
_DIAMETER = "diameter diam dia dn size nominaldiameter pipesize pipediameter diameterm 口径"
_ROUGHNESS = Column("roughness", "number", "roughness rough cfactor cvalue hazenwilliamsc hwc")
EXISTING = Role(
    "existing",
    (1,),
    (
        Column("id", "text", "id pipeid assetid facilityid name"),
        _WKT,
        Column("diameter_mm", "number", f"bore internaldiameter {_DIAMETER}", DIAMETER, required=True),
        _ROUGHNESS,
    ),
    ("existing", "pipe", "main"),
)
CATALOGUE = Role(
    "catalogue",
    (),
    (
        Column("diameter_mm", "number", _DIAMETER, DIAMETER, required=True),
        Column("price_per_m", "number", "price cost unitprice unitcost rate 単価", PRICE_PER_LENGTH, required=True),
        Column("bore_mm", "number", "bore internaldiameter insidediameter innerdiameter 内径", DIAMETER),
        _ROUGHNESS,
        Column("name", "text", "name label description 名称"),
    ),
    ("catalog", "price", "size"),
)
ROLES = {role.name: role for role in (ROADS, PLANTS, CUSTOMERS, AREAS, WATER, EXISTING, CATALOGUE)}
