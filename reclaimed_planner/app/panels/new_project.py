"""The dialog that builds a project from a planner's own files."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QPlainTextEdit, QWidget

from reclaimed_planner.app.jobs import Job, JobRunner
from reclaimed_planner.app.messages import describe_error
from reclaimed_planner.app.theme import icon
from reclaimed_planner.app.widgets import plain_label, stack
from reclaimed_planner.files.new_project import Imported, build_project
from reclaimed_planner.model.progress import Progress

_LAYERS = "Layers and tables (*.gpkg *.shp *.geojson *.json *.csv)"
_INPUTS = {
    "roads": ("Lines that pipes may follow", _LAYERS),
    "plants": ("Points with an id", _LAYERS),
    "customers": ("Points with an id and demand_m3d", _LAYERS),
    "areas": ("Optional: outlines with an id", _LAYERS),
    "terrain": ("Optional: a grid of ground levels", "Terrain (*.tif *.tiff *.asc)"),
    "water": ("Optional: rivers and lakes, for the map", _LAYERS),
    "settings": ("Optional: limits, prices and the pipe catalogue", "Settings (*.toml)"),
}
_REQUIRED = ("roads", "plants", "customers")


class NewProjectDialog(QDialog):
    def __init__(self, parent: QWidget, jobs: JobRunner, on_built: Callable[[Imported], None]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Start from my files")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(640)
        self._jobs, self._on_built, self._folder = jobs, on_built, ""
        self._job: Job | None = None
        self.title = QLineEdit(placeholderText="Optional")
        self.paths = {name: self._path_field(name) for name in _INPUTS}
        self.crs = QLineEdit(placeholderText="Optional, such as EPSG:6677")
        self.errors, self._doing = QPlainTextEdit(readOnly=True), plain_label(muted=True)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        self.build_button = buttons.addButton("Build project", QDialogButtonBox.ButtonRole.AcceptRole)
        intro = plain_label("Choose at least roads, plants and customers. Your files are read and never changed.")
        stack(self, intro, self._form(), self.errors, self._doing, buttons, margin=14, spacing=8)
        self.build_button.setDefault(True)
        self.paths["roads"].setFocus()
        self.errors.hide()
        buttons.accepted.connect(self._build)
        buttons.rejected.connect(self.reject)
        jobs.progressed.connect(self._show_state)
        self._show_state()

    def reject(self) -> None:
        if self._job:
            self._jobs.drop(self._job)
        super().reject()

    def _form(self) -> QWidget:
        page = QWidget()
        form = QFormLayout(page)
        form.setContentsMargins(0, 6, 0, 0)
        form.addRow("Title", self.title)
        for name, field in self.paths.items():
            form.addRow(name.capitalize(), field)
        form.addRow("Coordinate system", self.crs)
        return page

    def _path_field(self, name: str) -> QLineEdit:
        field = QLineEdit(placeholderText=_INPUTS[name][0])
        browse = field.addAction(icon("folder-open-outline"), QLineEdit.ActionPosition.TrailingPosition)
        browse.setToolTip("Choose a file")
        browse.triggered.connect(lambda: self._browse(name))
        field.textChanged.connect(self._show_state)
        return field

    def _browse(self, name: str) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self, f"Choose {name}", self._folder, f"{_INPUTS[name][1]};;All files (*)"
        )
        if path:
            self._folder = str(Path(path).parent)
            self.paths[name].setText(path)

    def _show_state(self) -> None:
        self.build_button.setEnabled(self._job is None and all(self.paths[name].text().strip() for name in _REQUIRED))
        self._doing.setText(f"{self._job.doing or self._job.label}…" if self._job else "")

    def _build(self) -> None:
        given: dict[str, Any] = {name: Path(f.text().strip()) for name, f in self.paths.items() if f.text().strip()}
        given |= {"title": self.title.text().strip(), "crs": self.crs.text().strip() or None}

        def work(progress: Progress) -> Imported:
            return build_project(**given, progress=progress)

        self.errors.hide()
        self._job = self._jobs.start("Reading your files", work, self._finish, on_error=self._fail)
        self._show_state()

    def _finish(self, imported: Imported) -> None:
        self.accept()
        self._on_built(imported)

    def _fail(self, error: Exception) -> None:
        self._job = None
        self.errors.setPlainText(describe_error(error))
        self.errors.show()
        self._show_state()
