"""The folium map: one page that needs no network."""

import html
from typing import Any

import folium
from branca.element import Element, MacroElement

from geocarp.render.map.assets import TEMPLATES, as_script, libraries, script
from geocarp.render.map.data import map_data
from geocarp.render.templating import SIGNATURE, fill_template
from geocarp.render.view import PlanView
from geocarp.render.wording import key_figures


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


def route_map(view: PlanView) -> folium.Map:
    record = view.record
    page = folium.Map(
        (record.depots[0].lat, record.depots[0].lon),
        tiles=None,
        control_scale=True,
        zoom_snap=0.25,
        font_size="13px",
    )
    page.default_js, page.default_css = [], []
    page.__dict__["glyphicons_css"] = ""  # it names fonts on another host
    page._id = "routes"  # in place of a random one, so that the same plan gives the same page
    root: Any = page.get_root()
    head = (
        f"{SIGNATURE}<title>{html.escape(record.name)}: collection routes</title>"
        '<link rel="icon" href="data:,">' + libraries("map.css")
    )
    root.header.add_child(_Verbatim(head), name="geocarp_head")
    root.html.add_child(_Verbatim(panel_html(view)), name="geocarp_panel")
    start = f"start({page.get_name()}, unpack({as_script(map_data(view))}));"
    page.add_child(_Routes(script("map.js", start)))
    return page


def map_page(view: PlanView) -> str:
    return str(route_map(view).get_root().render())


def panel_html(view: PlanView) -> str:
    return fill_template(
        "map_panel.html",
        TEMPLATES,
        record=view.record,
        summary=view.summary,
        figures=key_figures(view),
    )
