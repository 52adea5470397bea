"""Putting what has been worked out for a study into the open project."""

from dataclasses import replace

from reclaimed_planner.app.document import Document
from reclaimed_planner.model.project import Project
from reclaimed_planner.model.study import Study
from reclaimed_planner.studies.saved import same_inputs


def keep_answer(document: Document, asked: Study, **saved: str) -> None:
    """It is no undo step. It goes to these inputs wherever they stand in the history, so an undo brings it back."""

    def change(project: Project) -> Project:
        studies = (replace(each, **saved) if same_inputs(each, asked) else each for each in project.studies)
        return replace(project, studies=tuple(studies))

    studies = document.project.studies
    is_known = change(document.project).studies == studies and any(same_inputs(each, asked) for each in studies)
    if not is_known:  # the same answer again leaves a saved project saved
        document.amend(change)
