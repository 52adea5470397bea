import pytest
from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices, QTextDocument

from reclaimed_planner.app.help import manual
from reclaimed_planner.app.help.viewer import Viewer
from reclaimed_planner.app.theme import apply_theme


@pytest.fixture
def viewer(blank, user):
    user.press_keys("F1")
    return blank.findChild(Viewer)


def top_line(reader):
    return reader.cursorForPosition(reader.viewport().rect().adjusted(30, 8, 0, 0).topLeft()).block().text()


def click_words(user, reader, words):
    cursor = reader.document().find(words, 0, QTextDocument.FindFlag.FindCaseSensitively)
    cursor.setPosition(cursor.selectionStart() + 2)
    reader.setTextCursor(cursor)
    user.click(reader.viewport(), reader.cursorRect(cursor).center())


def test_f1_opens_one_manual_that_closes_with_the_window(blank, viewer):
    assert viewer.isWindow()
    assert viewer.reader.page.title == "Contents"
    blank.commands["help.keys"].trigger()
    assert blank.findChildren(Viewer) == [viewer]
    assert viewer.contents.currentItem().text(0) == "Mouse and keys"
    blank.commands["help.tutorial"].trigger()
    assert viewer.windowTitle().startswith("Tutorial")
    blank.close()
    assert viewer.isHidden()


def test_links_cross_folders_and_back_returns(viewer, user):
    click_words(user, viewer.reader, "allocation")
    assert viewer.contents.currentItem().text(0) == "Allocation"
    click_words(user, viewer.reader, "Siting")
    assert top_line(viewer.reader) == "From the project, and back"
    viewer.back.trigger()
    assert viewer.reader.toPlainText().startswith("Allocation")
    click_words(user, viewer.reader, "Studies")
    assert viewer.reader.toPlainText().startswith("Studies")
    assert not viewer.forward.isEnabled()


def test_the_contents_open_a_section(viewer):
    (row,) = viewer.contents.findItems("Hydraulics", Qt.MatchFlag.MatchRecursive)[:1]
    viewer.contents.setCurrentItem(row)
    assert top_line(viewer.reader) == "Hydraulics"


def test_search_finds_and_marks_words(viewer, qtbot):
    qtbot.keyClicks(viewer.query, "WORLD file\r")
    assert viewer.hits.currentItem().text() == "Importing in the window: An image"
    assert {mark.cursor.selectedText().lower() for mark in viewer.reader.extraSelections()} == {"world", "file"}
    qtbot.keyClicks(viewer.query, " zebra\r")
    assert viewer.nothing.isVisible()
    viewer.query.clear()
    assert viewer.contents.isVisible()
    assert not viewer.reader.extraSelections()


def test_a_new_size_or_theme_keeps_the_place_and_fits_the_pictures(viewer, qtbot):
    reader = viewer.reader
    viewer.show_page("studies.md#files")
    viewer.resize(700, 500)
    apply_theme("dark")
    try:
        qtbot.waitUntil(lambda: "#2a2b31" in reader.toHtml())
    finally:
        apply_theme("light")
    picture = reader.document().resource(QTextDocument.ResourceType.ImageResource, QUrl("images/studies.png"))
    assert 200 < picture.width() < reader.viewport().width()
    assert top_line(reader) == "Files"


def test_a_web_link_is_handed_to_the_system(viewer, monkeypatch):
    opened = []
    monkeypatch.setattr(QDesktopServices, "openUrl", opened.append)
    viewer.reader.follow(QUrl("https://example.invalid/"))
    assert opened == [QUrl("https://example.invalid/")]
    assert viewer.reader.page.title == "Contents"


def test_a_wheel_holds_its_own_manual_and_a_missing_one_is_reported(blank, user, tmp_path, monkeypatch):
    package = tmp_path.resolve() / "reclaimed_planner"
    monkeypatch.setattr(manual, "__file__", str(package / "app" / "help" / "manual.py"))
    user.press_keys("F1")
    assert user.message().text().startswith("The manual is missing.")
    (package / "docs").mkdir(parents=True)
    assert manual.manual_index() == package / "docs" / "index.md"
