"""The declared types of a frozen value's fields."""

from dataclasses import fields
from functools import cache
from typing import Any, get_type_hints


@cache
def hints_of(record: type) -> dict[str, Any]:
    hints = get_type_hints(record)
    return {field.name: hints[field.name] for field in fields(record)}
