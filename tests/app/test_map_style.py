import numpy as np
import pytest

from reclaimed_planner.geo.crs import transform_xy
from reclaimed_planner.model.settings import Display, Settings
from reclaimed_planner.model.terrain import Terrain
from reclaimed_planner.model.units import Units
from reclaimed_planner.reports.colour_modes import COLOUR_MODES, spread_colours
from reclaimed_planner.reports.map_style import DARK, LIGHT, scale_bar
from reclaimed_planner.reports.relief import shade_terrain
from reclaimed_planner.scoring.score import score_plan


@pytest.mark.parametrize("ramp", [LIGHT.ramp, LIGHT.purples, DARK.ramp, DARK.purples])
def test_ramps_can_be_read_by_lightness_alone(ramp):
    linear = (np.array([list(bytes.fromhex(colour[1:])) for colour in spread_colours(ramp, 8)]) / 255) ** 2.2
    assert len(set(np.sign(np.diff(linear @ (0.2126, 0.7152, 0.0722))))) == 1


def test_each_velocity_lies_in_the_class_that_its_label_names(example):
    score = score_plan(example, example.plan())
    colouring = COLOUR_MODES["velocity"].colour(score, 19, LIGHT)
    for velocity, row in zip(score.velocities_ms[:, 19], colouring.pipes, strict=True):
        label = colouring.entries[row].label.replace("under ", "0–").replace(" or more", "–inf")
        low, high = map(float, label.split("–"))
        assert low <= velocity < high


def test_the_scale_bar_is_round_in_the_units_shown():
    assert scale_bar(Units(Settings()), 2600) == (2000, "2 km")
    assert scale_bar(Units(Settings(display=Display("us"))), 200) == (pytest.approx(152.4), "500 ft")


def test_a_hill_in_degrees_is_lit_from_the_north_west_at_its_place_in_metres():
    across, down = np.meshgrid(np.linspace(-1, 1, 101), np.linspace(-1, 1, 101))
    levels = (200 * np.exp(-8 * (across**2 + down**2))).astype(np.float32)
    terrain = Terrain(levels, (0.0004, 0, -51.22, 0, -0.0004, -30.02), "EPSG:4326")
    x, y = transform_xy(np.array([[-51.1998, -30.0402]]), "EPSG:4326", "EPSG:32722")[0]
    relief = shade_terrain(terrain, "EPSG:32722", within=(x - 1000, y - 1000, x + 1000, y + 1000))
    light = relief.rgba[..., :3].mean(axis=2)
    assert light[180, 180] > light[256, 256] > light[332, 332]
    assert shade_terrain(terrain, "EPSG:32722", within=(0, 0, 10, 10)) is None
