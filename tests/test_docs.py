"""The docs' offline examples run, their links lead somewhere, and they name every option."""

import re
import shlex
import shutil
from pathlib import Path

import pytest

from geocarp.carp import solvers
from geocarp.feasibility.options import Prices
from geocarp.settings import Settings

ROOT = Path(__file__).parents[1]
PAGES = {path.name: path for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]}
EXAMPLE = re.compile(r"<!-- tested(?:: (\S+))? -->\n```(\w+)\n(.*?)```", re.DOTALL)


def text_of(name):
    return PAGES[name].read_text(encoding="utf-8")


@pytest.mark.parametrize("name", sorted(name for name in PAGES if EXAMPLE.search(text_of(name))))
def test_examples_run(name, cli, tmp_path, monkeypatch):
    monkeypatch.setattr(solvers, "usual_steps", lambda tasks: 5000)
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    for file, language, code in EXAMPLE.findall(text_of(name)):
        if file:
            (tmp_path / file).write_text(code, encoding="utf-8")
        elif language == "python":
            exec(code, {})
        else:
            for line in code.splitlines():
                result = cli(*shlex.split(line, comments=True)[1:])
                assert result.code == 0, result.err
                assert "Warning" not in result.err


@pytest.mark.parametrize("name", sorted(PAGES))
def test_links_lead_somewhere(name):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text_of(name)):
        target = PAGES[name].parent / file if file else PAGES[name]
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", one.lower()).replace(" ", "-") for one in headings
            ]


def test_every_option_and_summary_field_is_described(sample_plan):
    assert [
        n
        for n in Settings.model_fields
        if f"`--{n.replace('_', '-')}" not in text_of("planning.md")
    ] == []
    assert [n for n in Prices.model_fields if f"`{n}`" not in text_of("study.md")] == []
    assert [n for n in sample_plan.summary if f"`{n}`" not in text_of("files.md")] == []
