"""Results are derived, never stored. The last few are kept, so that the window and a report solve a study once."""

from threading import Lock

from reclaimed_planner.model.progress import Cancelled, Progress, ignore_progress
from reclaimed_planner.model.study import Study
from reclaimed_planner.planning.watch import Watch
from reclaimed_planner.studies.kind import StudyResult, run_study

_KEPT = 64
_results: dict[tuple[str, str], StudyResult] = {}
_lock = Lock()


def known_result(study: Study) -> StudyResult | None:
    """The result for these very inputs, whatever the study is now called. It never solves."""
    with _lock:
        return _results.get((study.kind, study.inputs_json))


def remember_result(study: Study, result: StudyResult) -> None:
    """A run that was stopped with no answer is not kept."""
    if result.status == "stopped":
        return
    with _lock:
        _results.pop((study.kind, study.inputs_json), None)
        _results[study.kind, study.inputs_json] = result
        while len(_results) > _KEPT:
            del _results[next(iter(_results))]


def result_of(study: Study, *, progress: Progress = ignore_progress) -> StudyResult:
    """The known result, or a new one. Unlike `run_study`, it always lets `Cancelled` pass, and then keeps nothing."""
    if (result := known_result(study)) is None:
        watch = Watch(progress, None)
        result = run_study(study, progress=watch.relay)
        if watch.cancelled:
            raise Cancelled
    remember_result(study, result)
    return result
