"""Ids and names that are not yet in use."""

from collections.abc import Container, Iterable, Iterator
from itertools import count


def fresh_ids(prefix: str, *taken: Container[str]) -> Iterator[str]:
    """`prefix` followed by 1, 2, 3 and so on, less those that are taken."""
    for number in count(1):
        name = f"{prefix}{number}"
        if not any(name in names for names in taken):
            yield name


def as_ids(ids: Iterable[str]) -> list[str]:
    """One id on its own is not a list of its letters."""
    return [ids] if isinstance(ids, str) else list(ids)
