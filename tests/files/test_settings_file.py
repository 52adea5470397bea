from pathlib import Path

import pytest

from reclaimed_planner.files.settings_file import read_settings, settings_from_dict, settings_to_dict
from reclaimed_planner.model.catalogue import PipeSize
from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.settings import Settings, list_settings

MANUAL = Path(__file__).resolve().parents[2] / "docs" / "your-data.md"
TEXT = """
[map]
crs = 31982
[hydraulics]
formula = "Darcy Weisbach"
[catalogue]
diameter_mm = [160, 110]
price_per_m = [90, 60]
bore_mm = ["", 90]
name = ["", "PE 110"]
[assignment]
"第一" = "W1"
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp932"])
def test_a_file_overrides_the_defaults(town, encoding):
    found = read_settings(town.write("s.toml", TEXT.encode(encoding)))
    assert found.crs == "31982"
    assert found.settings.hydraulics.formula == "darcy-weisbach"
    assert found.settings.catalogue == (PipeSize(110, 60, bore_mm=90, name="PE 110"), PipeSize(160, 90))
    assert found.settings.assignment == {"第一": "W1"}
    assert found.settings.criteria == Settings().criteria
    assert settings_from_dict(settings_to_dict(found.settings)) == found.settings


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (
            'years = 5\n[economic]\n[pumps]\nefficency = 1\npeak_factor = 2\nmax_head_m = "high"\n[horizon]\nyears = 0',
            ["under [horizon]", "mean economics?", "mean efficiency?", "under [criteria]", "not 0", "not 'high'"],
        ),
        ("[catalogue]\ndiameter_mm = [1, 2]\nprice_per_m = [1]\nbore = [1, 2]", ["mean bore_mm?", "different lengths"]),
        ('[catalogue]\ndiameter_mm = [1, 2]\nprice_per_m = [1, ""]', ["size 2: price_per_m must be a number"]),
        ("[catalogue]\ndiameter_mm = [1, 1]\nprice_per_m = [1, -1]", ["more than 0", "more than once"]),
        ("[pumps]\nefficiency = 0,7", ["line 2"]),
    ],
)
def test_every_problem_is_listed(town, text, causes):
    with pytest.raises(InputError) as raised:
        read_settings(town.write("s.toml", text))
    for problem, cause in zip(raised.value.problems, causes, strict=True):
        assert problem.startswith("s.toml")
        assert cause in problem


def manual_row(section, key, spec, value):
    default = "none" if value is None else f"{value:g}" if isinstance(value, float) else value
    unit = " or ".join(spec.choices) or spec.unit.replace("{currency}", "currency")
    return f"| `[{section}] {key}` | {spec.label} | {default} | {unit} | {spec.source} |"


def test_the_manual_lists_every_setting_as_it_is():
    rows = [line for line in MANUAL.read_text(encoding="utf-8").splitlines() if line.startswith("| `[")]
    assert rows == [manual_row(*setting) for setting in list_settings(Settings())]


@pytest.mark.parametrize("value", ["1" * 5000, "[" * 5000], ids=["huge number", "deep brackets"])
def test_toml_that_python_cannot_hold_is_refused_by_name(tmp_path, value):
    path = tmp_path / "settings.toml"
    path.write_text(f"[horizon]\nyears = {value}\n")
    with pytest.raises(InputError, match=r"settings\.toml is not valid TOML"):
        read_settings(path)
