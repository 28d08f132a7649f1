"""The report: one page for a councillor, then the scenarios, the method and the assumptions."""

import base64
from pathlib import Path

from geocarp.feasibility.inquiry import Results
from geocarp.feasibility.report.assumptions import assumptions, placeholders
from geocarp.feasibility.report.charts import scenario_charts, swing_chart
from geocarp.feasibility.report.questions import week_table
from geocarp.feasibility.report.verdict import verdict
from geocarp.feasibility.report.words import site_words
from geocarp.feasibility.risk import DAYS
from geocarp.feasibility.sensitivity import FARTHEST, FARTHEST_WORK, swings
from geocarp.feasibility.sites import option_letter
from geocarp.render.map.picture import map_picture
from geocarp.render.templating import fill_template
from geocarp.render.view import CREDIT, PlanView
from geocarp.routes.tables import PlanTables
from geocarp.settings import WEEKS_A_YEAR

MOST_TRIPS_SHOWN = 10


def report_page(results: Results) -> str:
    findings, answers, guessed = results.findings, results.answers, placeholders(results.study)
    first = answers[0] if answers else None
    moved = swings(first.ranking, guessed) if first else []
    outcomes = [outcome for one in findings for outcome in one.outcomes]
    return fill_template(
        "report.html",
        Path(__file__).with_name("templates"),
        study=results.study,
        verdicts=[verdict(one, guessed, moved * (one is first)) for one in answers],
        answer=first,
        picture=_picture(results),
        findings=findings,
        planned=[one for one in findings if one.figures],
        bests=[one.best for one in answers],
        best_numbers={one.best.scenario.number for one in answers},
        charts=scenario_charts(findings),
        swings=moved,
        swing_chart=first and swing_chart(moved, first.best.cost),
        farthest=(FARTHEST, FARTHEST_WORK),
        week=first and first.best.outcomes[1:] and week_table(first.best),
        depot=results.depot,
        visits=first and first.best.scenario.streams[0].settings.visits_per_week * WEEKS_A_YEAR,
        site_words=site_words,
        option_letter=option_letter,
        assumptions=assumptions(results.study),
        warnings=list(dict.fromkeys(text for one in outcomes for text in one.warnings)),
        bound_notes=sorted({one.bound_note for one in outcomes} - {""}),
        days=DAYS,
        most_trips=MOST_TRIPS_SHOWN,
        credit=CREDIT,
    )


def _picture(results: Results) -> str:
    if results.record is None:
        return ""
    view = PlanView(PlanTables(results.record))
    word = "station" if results.answers[0].best.scenario.stations else "tip"
    marks = [
        (label.replace("tip", word).replace("Tip", word.title()), *site[1:])
        for label, site in view.sites
    ]
    return base64.b64encode(map_picture(view, marks)).decode()
