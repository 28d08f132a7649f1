"""The page templates. Everything put into them is escaped."""

from pathlib import Path

import jinja2

TEMPLATES = Path(__file__).with_name("templates")
SIGNATURE = '<meta name="generator" content="geocarp">'
"""Marks a page as ours, and so as safe to replace."""


def fill_template(template: str, folder: Path, /, **values: object) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([folder, TEMPLATES]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    return environment.get_template(template).render(signature=SIGNATURE, **values)
