"""The data that ships with the program."""

from pathlib import Path


def resource_path(*parts: str) -> Path:
    """A wheel holds the resources inside the package; a checkout holds them beside it."""
    package = Path(__file__).resolve().parents[1]
    home = package if (package / "resources").is_dir() else package.parent
    return home.joinpath("resources", *parts)
