"""Edits of a project's studies. Each returns a new project."""

from dataclasses import replace

from reclaimed_planner.model.errors import InputError
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.study import Study


def put_study(project: Project, study: Study) -> Project:
    """Add a study, or replace the one of that name."""
    if not study.name.strip():
        raise InputError("A study needs a name.")
    return replace(project, studies=tuple({each.name: each for each in (*project.studies, study)}.values()))


def rename_study(project: Project, study: str, name: str) -> Project:
    old = project.study(study)
    if not name.strip() or any(each.name == name for each in project.studies if each is not old):
        raise InputError(f"There is already a study {name!r}." if name.strip() else "A study needs a name.")
    return replace(project, studies=tuple(replace(old, name=name) if each is old else each for each in project.studies))


def delete_study(project: Project, name: str) -> Project:
    gone = project.study(name)
    return replace(project, studies=tuple(each for each in project.studies if each is not gone))
