"""packaging/run.py, with the system's installers replaced by a list of what was asked of them."""

import runpy
from pathlib import Path

import pytest

ABSENT = {"libabsent.so.0": ("deb-name", "rpm-name", "arch-name")}


@pytest.fixture
def launcher(monkeypatch):
    names = runpy.run_path(str(Path(__file__).parents[1] / "packaging" / "run.py"))["main"].__globals__
    names["calls"] = []
    names["call"] = lambda *command, cwd=None: names["calls"].append([str(word) for word in command]) or 0
    monkeypatch.setattr("sys.platform", "linux")
    monkeypatch.setattr("shutil.which", lambda name, path=None: name if name == "dnf" else None)
    return names


def test_missing_libraries_are_installed_when_it_may(launcher):
    launcher["root_prefix"] = list
    launcher["provide_libraries"](ABSENT)
    assert launcher["calls"] == [["dnf", "install", "-y", "rpm-name"]]


def test_otherwise_it_prints_the_exact_command(launcher):
    launcher["root_prefix"] = lambda: None
    with pytest.raises(SystemExit, match="sudo dnf install -y rpm-name"):
        launcher["provide_libraries"](ABSENT)
    assert launcher["calls"] == []


def test_with_no_screen_it_plans_the_example(launcher):
    launcher.update(has_screen=lambda: False, install=lambda: None, compile_kernels=lambda: None)
    assert launcher["main"]([]) == 0
    assert launcher["calls"][0][3:5] == ["example", "five-areas"]


def test_kernels_are_compiled_before_the_tests_and_again_only_when_they_change(launcher, tmp_path, capsys):
    launcher.update(VENV=tmp_path, KERNELS=tmp_path, install=lambda *_: None, provide_libraries=lambda _: None)
    for source in ("one", "one", "two"):
        (tmp_path / "kernel.py").write_text(source)
        launcher["main"](["--test"])
    compiles = [call[1].endswith("compile_kernels.py") for call in launcher["calls"]]
    assert compiles == [True, False, False, True, False]
    assert capsys.readouterr().err.count("Compiling") == 2
