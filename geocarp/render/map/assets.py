"""The styles and scripts that every page with a map has inlined."""

import json
import re
from pathlib import Path

from xstatic.pkg import leaflet

TEMPLATES = Path(__file__).with_name("templates")
LEAFLET = Path(leaflet.BASE_DIR)
SHARED_SCRIPTS = ("map_data.js", "map_drawing.js", "map_scenery.js", "map_panel.js")


def _text(path: Path) -> str:
    return re.sub(r"//# sourceMappingURL=.*", "", path.read_text(encoding="utf-8"))


def libraries(*styles: str) -> str:
    """For the page's head."""
    own = "".join(_text(TEMPLATES / name) for name in styles)
    return (
        f"<style>{_text(LEAFLET / 'leaflet.css')}{own}</style>"
        f"<script>{_text(LEAFLET / 'leaflet.js')}</script>"
    )


def script(own: str, start: str) -> str:
    code = "".join(_text(TEMPLATES / name) for name in (*SHARED_SCRIPTS, own))
    return f'(() => {{\n"use strict";\n{code}\n{start}\n}})();'


def as_script(data: object) -> str:
    """As text for JSON.parse, which browsers read much faster than a literal."""
    text = json.dumps(json.dumps(data, separators=(",", ":"))).replace("<", "\\u003c")
    return f"JSON.parse({text})"
