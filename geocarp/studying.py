"""A feasibility study, from a study file or from a place alone."""

import os
import shutil
import tempfile
import weakref
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from geocarp.feasibility import store
from geocarp.feasibility.first_study import first_study
from geocarp.feasibility.inquiry import Results, carry_out
from geocarp.feasibility.report.saving import check_study_folder, save_study, scenario_table
from geocarp.feasibility.study_file import StudyFile, parse_study, read_study
from geocarp.files import write_beside_edits
from geocarp.inputs.config import parse_config
from geocarp.inputs.option_values import at_home
from geocarp.progress import Event, Reporter
from geocarp.settings import PASSING_OPTIONS

STUDY_FILE = "study.toml"


class Question(NamedTuple):
    study: StudyFile
    name: str
    """For its folder."""
    text: str = ""
    """The study file, if the user gave none."""


def question_of(path: Path | None, options: Mapping[str, Any]) -> Question:
    options = {key: value for key, value in options.items() if value is not None}
    if path is not None:
        return Question(read_study(path, options), path.stem)
    name, text = first_study(options)
    values = parse_config(text, Path(STUDY_FILE)) | {"out": None}
    passing = {key: options[key] for key in PASSING_OPTIONS & options.keys()}
    return Question(parse_study(values, passing), f"{name} study", text)


def write_study(question: Question, results: Results, folder: Path) -> list[Path]:
    """Returns the workbook, and the study file if there is one to write."""
    book = save_study(results, folder)
    return [
        book,
        *(write_beside_edits(folder, STUDY_FILE, one.encode()) for one in [question.text] if one),
    ]


class Study:
    """Scenarios, their costs and the recommendation. Get one from `geocarp.study`."""

    def __init__(self, _question: Question, _results: Results, _folder: Path) -> None:
        self._question, self._results, self._folder = _question, _results, _folder

    @property
    def scenarios(self) -> pd.DataFrame:
        """A row for each, as in scenarios.csv."""
        header, rows = scenario_table(self._results)
        return pd.DataFrame(
            [[None if cell == "" else cell for cell in row] for row in rows], columns=header
        )

    @property
    def recommended(self) -> "pd.Series | None":
        """The first case's recommended row, or None if no scenario is workable."""
        answers = self._results.answers
        return self.scenarios.iloc[answers[0].best.scenario.number - 1] if answers else None

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write the report, the workbook, scenarios.csv and each plan. Returns the folder."""
        check_study_folder(folder := at_home(Path(folder)))
        if folder.resolve() != self._folder.resolve():
            store.copy_plans(self._folder, folder)
        write_study(self._question, self._results, folder)
        return folder

    def __repr__(self) -> str:
        return f"<Study {self._question.study.title!r}: {len(self._results.findings)} scenarios>"


def study(
    path: str | os.PathLike[str] | None = None,
    *,
    out: str | os.PathLike[str] | None = None,
    scheduler: str | None = None,
    progress: Callable[[Event], None] | None = None,
    **options: object,
) -> Study:
    """Run a study file or, with none, the usual study of `place=`, `osm=` or `sample=True`.

    The options are the keys of a study file, and override it. With `out` it is saved there, and
    resumes from there; else its plans are held in a temporary folder until it is saved.
    """
    question = question_of(None if path is None else at_home(Path(path)), options)
    folder = Path(tempfile.mkdtemp(prefix="geocarp-")) if out is None else at_home(Path(out))
    try:
        check_study_folder(folder)
        done = Study(
            question, carry_out(question.study, folder, scheduler, Reporter(progress)), folder
        )
    except BaseException:
        if out is None:
            shutil.rmtree(folder, ignore_errors=True)
        raise
    if out is None:
        weakref.finalize(done, shutil.rmtree, folder, ignore_errors=True)
    else:
        done.save(folder)
    return done
