import os
import signal
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session", autouse=True)
def _own_user_folder(tmp_path_factory):
    """Tests must neither see nor add to the autosaves and logs of whoever runs them."""
    os.environ["RECLAIMED_PLANNER_HOME"] = str(tmp_path_factory.mktemp("user"))


@pytest.fixture
def user_folder(tmp_path_factory, monkeypatch):
    folder = tmp_path_factory.mktemp("user")
    monkeypatch.setenv("RECLAIMED_PLANNER_HOME", str(folder))
    return folder


@pytest.fixture(scope="session")
def shared():
    """Other people's data, kept beside the checkout and never in it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not (folder / "cases").is_dir():
        pytest.skip("the third-party cases in ../shared are not here")
    return folder


@pytest.fixture(scope="session")
def example():
    """The five-area city with its three plans."""
    from reclaimed_planner.files.example import example_project

    return example_project()


@pytest.fixture
def ctrl_c():
    """Presses it. A process started in the background ignores that signal until told otherwise."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield lambda: signal.raise_signal(signal.SIGINT)
    signal.signal(signal.SIGINT, usual)
