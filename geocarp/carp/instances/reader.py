"""Reading instance files: the Valencia, SUSTech, MCARP and MCARPTIF layouts and their dialects."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from geocarp.carp.instances.instance import Edge, Instance
from geocarp.carp.instances.turn_reader import has_turn_layout, parse_turn_instance
from geocarp.errors import InputError
from geocarp.inputs.text import read_text
from geocarp.progress import Reporter

_KEYS = {
    "capacity": ("CAPACIDAD", "CAPACITY"),
    "depot": ("DEPOSITO", "DEPÓSITO", "DEPOT"),
    "tips": ("DUMPINGSITES",),
    "unload_cost": ("DUMPINGCOST",),
    "shift": ("MAXTRIP",),
    "required edges": ("ARISTASREQ", "EDGESREQ", "REQEDGES", "REQUIREDEDGES"),
    "other edges": ("ARISTASNOREQ", "EDGESNOREQ", "NOREQEDGES", "NONREQUIREDEDGES"),
    "required arcs": ("REQARCS",),
    "other arcs": ("NOREQARCS",),
}
_MEANING = {spelling: key for key, spellings in _KEYS.items() for spelling in spellings}
_LABELS = {
    **dict.fromkeys(("coste", "cost", "trav_cost", "trave_cost"), "cost"),
    **dict.fromkeys(("demanda", "demand"), "demand"),
    "serv_cost": "service_cost",
}
_NUMBER = r"[-+]?(?:\d{1,18}(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d{1,3})?"
_NODE = r"[-+]?\d{1,18}"
_LABELLED_EDGE = re.compile(rf"\(\s*({_NODE})\s*[,;]\s*({_NODE})\s*\)((?:\s*\w+\s+{_NUMBER})+)")
_BARE_EDGE = re.compile(rf"({_NODE})\s+({_NODE})\s+({_NUMBER})\s+({_NUMBER})")


def read_instance(path: Path, report: Reporter | None = None) -> Instance:
    return parse_instance(read_text(path), path.name, report)


def parse_instance(text: str, name: str, report: Reporter | None = None) -> Instance:
    if has_turn_layout(text):
        return parse_turn_instance(text, name)
    header: dict[str, str] = {}
    edges: list[Edge] = []
    section, closed = "", False
    for number, line in enumerate(text.replace("\u2212", "-").split("\n"), 1):
        line = line.partition("#")[0].strip()
        if ":" in line or line.upper().startswith(("LIST", "EDGE_")):
            label, _, value = line.partition(":")
            label = re.sub(r"[\W_]", "", label).upper()
            section = label if "LIST" in label else section
            key = _MEANING.get(label)
            closed = closed or key == "depot"
            if key and header.setdefault(key, value.strip()) != value.strip():
                raise InputError(f"{name}, line {number}: {label} is given twice. Keep one.")
        elif re.match(r"\(|[-+]?\d", line) and (header or section):
            edges.append(_parse_edge(line, section, f"{name}, line {number}"))
            closed = False
        elif line.upper() == "END":
            closed = True
    if not edges:
        raise InputError(f"{name} lists no edges. Give a CARP instance file; see docs/solving.md.")
    for fault in _miscounts(header, edges, name):
        if not closed:
            raise InputError(f"{fault} It may be cut off: fetch it again, or correct the header.")
        if report:  # some published files miscount their own edges
            report.warn(f"{fault} Solving what is listed.")
    depot, *more_depots = _nodes(header, "depot", name)
    if more_depots:
        raise InputError(f"{name} names several depots. Keep one.")
    return Instance(
        name=name,
        edges=tuple(edges),
        capacity=_number(header, "capacity", name),
        depot=depot,
        tips=_nodes(header, "tips", name) if "tips" in header else (),
        unload_cost=_number(header, "unload_cost", name) if "unload_cost" in header else 0,
        shift_limit=_number(header, "shift", name) if "shift" in header else None,
    )


def _parse_edge(line: str, section: str, where: str) -> Edge:
    if bare := _BARE_EDGE.fullmatch(line):
        cost, demand = float(bare[3]), float(bare[4])
        return Edge(int(bare[1]), int(bare[2]), cost, cost, demand, demand != 0)
    match = _LABELLED_EDGE.fullmatch(line) if len(line) < 300 else None
    pairs = re.findall(rf"([A-Za-z_]+)\s+({_NUMBER})", match[3]) if match else []
    values = {_LABELS.get(label.lower(), ""): float(value) for label, value in pairs}
    required = "NOREQ" not in section and ("REQ" in section or "demand" in values)
    if not match or "" in values or "cost" not in values or (required and "demand" not in values):
        raise InputError(
            f"{where}: cannot read {line[:60]!r}. An edge is '(1, 2) cost 5 demand 3' or "
            "'1 2 5 3', with a point for decimals."
        )
    if not required and values.get("demand"):
        raise InputError(f"{where}: this edge has demand but is listed as not required. Move it.")
    cost = values["cost"]
    return Edge(
        int(match[1]),
        int(match[2]),
        cost,
        values.get("service_cost", cost),
        values.get("demand", 0),
        required,
        directed="ARCS" in section,
    )


def _miscounts(header: dict[str, str], edges: list[Edge], name: str) -> Iterator[str]:
    found = Counter(
        f"{'required' if edge.required else 'other'} {'arcs' if edge.directed else 'edges'}"
        for edge in edges
    )
    for kind in ("required edges", "other edges", "required arcs", "other arcs"):
        if kind in header and _number(header, kind, name) != found[kind]:
            yield f"{name} announces {header[kind]} {kind} but lists {found[kind]}."


def _number(header: dict[str, str], key: str, name: str) -> float:
    if not re.fullmatch(_NUMBER, header.get(key, "")):
        raise _bad_header(header, key, name, "a plain number, with a point for decimals")
    return float(header[key])


def _nodes(header: dict[str, str], key: str, name: str) -> tuple[int, ...]:
    words = re.findall(r"[^\s,;]+", header.get(key, ""))
    if not words or not all(re.fullmatch(_NODE, word) for word in words):
        raise _bad_header(header, key, name, "a node's number")
    return tuple(int(word) for word in words)


def _bad_header(header: dict[str, str], key: str, name: str, wanted: str) -> InputError:
    label = _KEYS[key][-1]
    if key not in header:
        return InputError(f"{name} has no {label} line. It may be cut off; else add the line.")
    return InputError(f"{name}: {label} is {header[key][:40]!r}. It should be {wanted}.")
