"""One legend for several charts or maps."""

import html
from collections.abc import Iterable

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QSizePolicy

STROKES = ("▬", "▪▪", "•••")
"""Solid, dashed and dotted."""


class Legend(QLabel):
    def __init__(self) -> None:
        super().__init__(textFormat=Qt.TextFormat.RichText, wordWrap=True, alignment=Qt.AlignmentFlag.AlignCenter)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.setContentsMargins(6, 2, 6, 2)

    def show_entries(self, entries: Iterable[tuple[str, str, str]], title: str = "") -> None:
        """Each entry is a sign, its colour and its label."""
        parts = [f"<b>{html.escape(title)}</b>"] if title else []
        for sign, colour, label in entries:
            words = html.escape(label).replace(" ", "&nbsp;")
            parts.append(f"<span style='color:{colour}'>{sign}</span>&nbsp;{words}")
        self.setText("&nbsp;&nbsp;&nbsp; ".join(parts))
