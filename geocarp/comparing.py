"""Comparing two plans."""

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geocarp.errors import InputError
from geocarp.files import write_files
from geocarp.inputs.option_values import at_home
from geocarp.render.exports.spreadsheets import changes_csv
from geocarp.render.output import check_comparison_folder
from geocarp.result import Plan, load, view_of
from geocarp.routes.changes import by_way
from geocarp.routes.comparison import Differences

if TYPE_CHECKING:
    import pandas as pd


class Comparison:
    """What differs between two plans. Get one from `geocarp.compare`."""

    def __init__(self, _differences: Differences, _titles: tuple[str, str]) -> None:
        self._differences, self._titles = _differences, _titles

    @property
    def summary(self) -> dict[str, Any]:
        """The households that change, both plans' summaries, and their `difference`."""
        return dict(self._differences.summary)

    @property
    def changes(self) -> "pd.DataFrame":
        """The streets that change their day or truck, as in changes.csv."""
        return by_way(self._differences.changes)

    def save(self, folder: str | os.PathLike[str]) -> Path:
        """Write index.html and changes.csv. Returns the folder."""
        from geocarp.render.map.comparison_page import comparison_page

        check_comparison_folder(folder := at_home(Path(folder)))
        page = comparison_page(self._differences, self._titles)
        write_files(folder, {"index.html": page, "changes.csv": changes_csv(self.changes)})
        return folder

    def __repr__(self) -> str:
        difference = self._differences.summary["difference"]
        trucks, km = difference["trucks"], difference["total_m"] / 1000
        return f"<Comparison: {trucks:+} trucks, {km:+,.1f} km>"


def compare(
    before: Plan | str | os.PathLike[str], after: Plan | str | os.PathLike[str]
) -> Comparison:
    """Compare two plans of one area. Each is a Plan, or the path of a saved one."""
    for one in (before, after):
        if not isinstance(one, Plan | str | os.PathLike):
            raise InputError(f"Give a Plan or the path of one, not a {type(one).__name__}.")
    tables = (
        view_of(one if isinstance(one, Plan) else load(one)).tables for one in (before, after)
    )
    return Comparison(Differences(*tables), (_title(before), _title(after)))


def _title(plan: Plan | str | os.PathLike[str]) -> str:
    if isinstance(plan, Plan):
        return ""
    path = Path(plan).absolute()
    return path.parent.name if path.name == "plan.json" else path.name
