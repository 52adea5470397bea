"""What a mistyped name was probably meant to be."""

from collections.abc import Iterable
from difflib import get_close_matches

from reclaimed_planner.model.words import listed


def closest(word: str, known: Iterable[str], *, cutoff: float = 0.7) -> str | None:
    """The known word that `word` is most likely a slip for."""
    folded = {each.casefold(): each for each in known}
    matches = get_close_matches(word.casefold(), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known word, or else the choice."""
    choice = list(known)
    if match := closest(word, choice):
        return f"Did you mean {match}?"
    return f"The choice is {listed(choice)}." if choice else ""
