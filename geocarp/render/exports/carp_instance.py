"""The plan's streets as a CARP instance in the Valencia layout, for other solvers."""

import numpy as np

from geocarp.arrays import Floats, Ints
from geocarp.carp.paths.components import connected_parts
from geocarp.render.view import CREDIT, PlanView


def valencia_instance(view: PlanView) -> str:
    """In whole metres and kg, undirected, with the largest truck, unloading at the depot."""
    record, streets = view.record, view.record.streets
    kerbs = np.sort(view.legs["kerb"][view.legs["action"] == "collect"].to_numpy())
    served = kerbs >> 1
    depot = int(
        streets.junctions.flat[np.argmax(streets.end_nodes.ravel() == record.depots[0].node_id)]
    )
    parts = connected_parts(len(streets.degree), *streets.junctions[streets.is_open].T)
    joined = parts == parts[depot]
    others = np.setdiff1d(np.flatnonzero(streets.is_open & joined[streets.junctions[:, 0]]), served)
    number = np.cumsum(joined)
    capacity = int(max(record.settings.payloads_kg))
    costs = _whole(streets.length_m[served])
    demands = _whole(record.waste.kerb_kg[kerbs]).clip(1, capacity)
    header = {
        "NOMBRE": "_".join(record.name.split()),
        "COMENTARIO": f"metres and kg; {CREDIT.replace('©', '(c)')}",
        "VERTICES": joined.sum(),
        "ARISTAS_REQ": len(served),
        "ARISTAS_NOREQ": len(others),
        "VEHICULOS": -(-demands.sum() // capacity),
        "CAPACIDAD": capacity,
        "TIPO_COSTES_ARISTAS": "EXPLICITOS",
        "COSTE_TOTAL_REQ": costs.sum(),
    }
    lines = [f"{key} : {value}" for key, value in header.items()] + ["LISTA_ARISTAS_REQ :"]
    for (tail, head), cost, demand in zip(
        number[streets.junctions[served]], costs, demands, strict=True
    ):
        lines.append(f"( {tail}, {head})  coste {cost}  demanda {demand}")
    lines += ["LISTA_ARISTAS_NOREQ :"] * bool(len(others))
    for (tail, head), metres in zip(
        number[streets.junctions[others]], streets.length_m[others], strict=True
    ):
        lines.append(f"( {tail}, {head})  coste {round(metres)}")
    return "".join(f" {line}\n" for line in [*lines, f"DEPOSITO : {number[depot]}"])


def _whole(values: Floats) -> Ints:
    """Rounded so that the total stays right."""
    return np.diff(np.rint(np.cumsum(values)), prepend=0).astype(np.int64)
