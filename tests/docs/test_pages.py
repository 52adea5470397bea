"""The manual's links, and its lists against the product's own."""

import inspect
import re
import tomllib
import typing
from dataclasses import fields, is_dataclass
from pathlib import Path

import pytest

import reclaimed_planner as rp
from reclaimed_planner.app.features import FEATURES
from reclaimed_planner.app.help.manual import read_manual, read_page
from reclaimed_planner.cli import main
from reclaimed_planner.cli.commands import COMMANDS
from reclaimed_planner.model.settings import Settings, list_settings

ROOT = Path(__file__).resolve().parents[2]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]


def text_of(name):
    return (DOCS / name).read_text(encoding="utf-8")


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_links_anchors_and_images_resolve(path):
    page = read_page(path)
    for link in (link for link in (*page.links, *page.images) if not link.startswith("https://")):
        name, _, anchor = link.partition("#")
        target = (path.parent / name).resolve() if name else path
        assert target.is_file(), link
        assert DOCS not in path.parents or DOCS in target.parents, f"{link} would be missing from an installed manual"
        assert not anchor or anchor in {section.anchor for section in read_page(target).sections}, link


def test_the_contents_list_every_page():
    assert {page.path for page in read_manual(DOCS / "index.md")} == set(PAGES[1:])


def test_every_image_is_shown_small_and_made_by_the_script():
    images, script = set((DOCS / "images").iterdir()), (ROOT / "packaging" / "screenshots.py").read_text("utf-8")
    assert images == {(path.parent / name).resolve() for path in PAGES for name in read_page(path).images}
    assert {image.stem for image in images} == set(re.findall(r'(?:_shoot|_save)\(\w+, "([\w-]+)"\)', script))
    assert max(image.stat().st_size for image in images) < 250_000


def test_the_python_page_names_every_export_and_uses_no_other():
    text = text_of("python.md")
    assert set(rp.__all__) <= set(re.findall(r"`(\w+)[`(]", text))
    assert set(re.findall(r"\brp\.(\w+)", text)) - {"NAME"} <= set(rp.__all__)


def test_the_python_page_gives_true_signatures():
    shown = dict(re.findall(r"`([a-z_]+)\(([\w=, ]*)\)`", text_of("python.md")))
    for name in (name for name in rp.__all__ if inspect.isfunction(getattr(rp, name))):
        parameters = inspect.signature(getattr(rp, name)).parameters.values()
        named = [each for each in parameters if each.name != "progress" and each.kind != each.VAR_KEYWORD]
        assert shown[name] == ", ".join(each.name + "=" * (each.kind == each.KEYWORD_ONLY) for each in named), name


def test_the_python_page_gives_true_attributes():
    rows = dict(re.findall(r"^\| `([A-Z]\w+)` \| (.*) \|$", text_of("python.md"), re.MULTILINE))
    assert set(rows) == {name for name in rp.__all__ if is_dataclass(getattr(rp, name))}
    for name, row in rows.items():
        kind = getattr(rp, name)
        assert set(re.findall(r"`(\w+)", row)) <= {*dir(kind), *(field.name for field in fields(kind))}, name


def test_the_types_that_functions_take_and_return_are_exported():
    def classes(hint):
        inner = hint if isinstance(hint, list) else typing.get_args(hint)
        own = {hint.__name__} if is_dataclass(hint) else set()
        return own.union(*map(classes, inner))

    functions = [value for name in rp.__all__ if inspect.isfunction(value := getattr(rp, name))]
    used = set().union(*(classes(hint) for function in functions for hint in function.__annotations__.values()))
    assert used - set(rp.__all__) == {"Prepared", "Role"}  # the import dialog's own ways to give a file and its role


@pytest.mark.parametrize("command", sorted(set(COMMANDS) - {"window"}))
def test_every_command_and_option_is_described(command, capsys):
    with pytest.raises(SystemExit):
        main([command, "--help"])
    options = set(re.findall(r"--[a-z-]+", capsys.readouterr().out.partition("\n\n")[0]))
    assert f"| `{command} " in text_of("commands.md")
    assert options <= set(
        re.findall(r"--[a-z-]+", "".join(map(text_of, ("commands.md", "your-data.md", "studies.md"))))
    )


def test_every_setting_is_listed_with_its_default():
    rows = re.findall(r"^\| `\[(\w+)\] (\w+)` \|[^|]+\| ([^|]+) \|", text_of("your-data.md"), re.MULTILINE)
    defaults = {
        (section, key): "none" if value is None else value if isinstance(value, str) else f"{value:g}"
        for section, key, _, value in list_settings(Settings())
    }
    assert {(section, key): value for section, key, value in rows} == defaults


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_the_menu_items_named_exist(path):
    actions = [action for feature in FEATURES for action in feature.actions]
    menus = {f"{action.menu}/{action.text}".replace("&", "").rstrip("….").replace("/", " > ") for action in actions}
    text = " ".join(path.read_text(encoding="utf-8").split())
    for named in re.findall(r"\*\*((?:File|Edit|View|Plan|Draw|Help) > [^*]+)\*\*", text):
        assert any(menu.startswith(named) for menu in menus), named


def test_the_architecture_page_has_the_real_layers_and_folders():
    text, package = text_of("architecture.md"), ROOT / "reclaimed_planner"
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["importlinter"]["contracts"]
    layers = re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE)
    assert layers == contracts[0]["layers"]
    assert set(layers) == {path.parent.name for path in package.glob("*/__init__.py")}
    for name in re.findall(r"`([\w.]+/[\w./]*)`", text):
        assert (package / name).exists() or (ROOT / name).exists(), name


def test_the_architecture_page_names_real_code():
    source = " ".join(path.read_text(encoding="utf-8") for path in (ROOT / "reclaimed_planner").rglob("*.py"))
    assert set(re.findall(r"`(\w+)[`(]", text_of("architecture.md"))) <= set(re.findall(r"\w+", source))
