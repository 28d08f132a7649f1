"""The folium map: one page that needs no network."""

import html
import json
import re
from pathlib import Path
from typing import Any

import folium
from branca.element import Element, MacroElement
from xstatic.pkg import leaflet

from geocarp.render.map.data import map_data
from geocarp.render.templating import SIGNATURE, fill_template
from geocarp.render.view import PlanView
from geocarp.render.wording import key_figures

TEMPLATES = Path(__file__).with_name("templates")
_SCRIPTS = ("map_data.js", "map_drawing.js", "map_scenery.js", "map_panel.js", "map.js")


class _Verbatim(Element):  # type: ignore[misc]
    """folium runs what it is given through Jinja, which would evaluate a street named {{7*7}}."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self._text = text

    def render(self, **_options: Any) -> str:
        return self._text


class _Routes(MacroElement):  # type: ignore[misc]
    """Adds its script when the map is rendered, so that it follows the map's own."""

    def __init__(self, script: str) -> None:
        super().__init__()
        self._script = script

    def render(self, **_options: Any) -> None:
        self.get_root().script.add_child(_Verbatim(self._script), name="geocarp_routes")


def _text(path: Path) -> str:
    return re.sub(r"//# sourceMappingURL=.*", "", path.read_text(encoding="utf-8"))


def route_map(view: PlanView) -> folium.Map:
    record = view.record
    page = folium.Map(
        (record.depot.lat, record.depot.lon),
        tiles=None,
        control_scale=True,
        zoom_snap=0.25,
        font_size="13px",
    )
    page.default_js, page.default_css = [], []
    page._id = "routes"  # in place of a random one, so that the same plan gives the same page
    root: Any = page.get_root()
    library = Path(leaflet.BASE_DIR)
    head = (
        f"{SIGNATURE}<title>{html.escape(record.name)}: collection routes</title>"
        '<link rel="icon" href="data:,">'
        f"<style>{_text(library / 'leaflet.css')}{_text(TEMPLATES / 'map.css')}</style>"
        f"<script>{_text(library / 'leaflet.js')}</script>"
    )
    root.header.add_child(_Verbatim(head), name="geocarp_head")
    panel = fill_template(
        "map_panel.html", TEMPLATES, record=record, summary=view.summary, figures=key_figures(view)
    )
    root.html.add_child(_Verbatim(panel), name="geocarp_panel")
    # As text for JSON.parse, which browsers read much faster than a literal.
    data = json.dumps(json.dumps(map_data(view), separators=(",", ":"))).replace("<", "\\u003c")
    code = "".join(_text(TEMPLATES / name) for name in _SCRIPTS)
    start = f"start({page.get_name()}, unpack(JSON.parse({data})));"
    page.add_child(_Routes(f'(() => {{\n"use strict";\n{code}\n{start}\n}})();'))
    return page


def map_page(view: PlanView) -> str:
    return str(route_map(view).get_root().render())
