// What lies under and over the routes: water, territories, main roads and names.

const WATER = "#cfe3f0", MAIN_ROADS = [["#aab0b9", 1.6], ["#7b8490", 2.4]];
const PLACE_FROM_ZOOM = [0, 9, 10, 11, 11, 12.5, 13, 12];  // by rank
const clamped = (value) => Math.max(0, Math.min(1, value));

// From 0, where only territories show, to 1, where only streets do.
const nearness = (plan, zoom) => clamped(zoom - plan.streetZoom + 1);

function paintWater(pen, plan) {
  const context = pen.context;
  for (const { rings, filled } of plan.water) {
    if (!pen.path(rings)) continue;
    pen.style(WATER, filled ? 1 : Math.max(2, pen.width * 1.4));
    context.fillStyle = WATER;
    if (filled) context.fill("evenodd");
    context.stroke();
  }
}

function shownTerritories(plan, view) {
  if (view.day === null && plan.days.length > 1) return plan.dayTerritories;
  return plan.territories.filter(({ shift }) => view.day === null || shift.day === view.day);
}

function paintTerritories(pen, plan, view) {
  const context = pen.context, near = nearness(plan, pen.zoom);
  const faint = 0.13 * clamped(plan.streetZoom + 3 - pen.zoom);
  for (const piece of shownTerritories(plan, view)) {
    const other = view.shift && piece.shift !== view.shift;
    if ((other && near === 1) || !pen.path(piece.rings)) continue;
    context.globalAlpha = other ? 0.3 * (1 - near) : view.shift ? faint : 0.5 - (0.5 - faint) * near;
    context.fillStyle = other ? "#b4b9c0" : piece.colour;
    context.fill("evenodd");
    context.globalAlpha = other ? 0 : 1 - near;
    pen.style("#fff", 1);
    context.stroke();
  }
  context.globalAlpha = 1;
}

function paintMainRoads(pen, plan) {
  const growth = Math.max(0.6, Math.min(2.2, (pen.zoom - 9.5) / 4));
  plan.mainRoads.forEach((streets, size) => pen.streets(streets, MAIN_ROADS[size][0], MAIN_ROADS[size][1] * growth, [], "butt"));
}

// Each name or number goes where it fits. In a city, towns and wards come before the numbers.
function paintNames(pen, plan, view) {
  const places = (from, to) => {
    for (const [name, rank, x, y] of plan.places) {
      if (rank < from || rank > to || pen.zoom < PLACE_FROM_ZOOM[rank]) continue;
      pen.label(pen.spot(x, y), name, `${rank < 2 ? "700 15" : rank < 5 ? "600 13" : "600 12"}px`, "#27303b");
    }
  };
  const first = !plan.busy ? -1 : pen.zoom < 12 ? 1 : 4, numbered = new Set();
  places(0, first);
  for (const piece of view.shift || pen.zoom >= plan.streetZoom + 3 ? [] : shownTerritories(plan, view)) {
    const pixels = piece.room * plan.worldPerMetre * pen.scale, again = numbered.has(piece.label);
    if (pixels < (again ? 12 : plan.busy ? 6.5 : 0)) continue;
    if (pen.badge(pen.spot(...piece.centre), piece.label, piece.colour, !plan.busy && !again)) numbered.add(piece.label);
  }
  places(first + 1, 9);
  const named = new Set();
  for (const street of pen.zoom < 12 ? [] : pen.zoom < 16.5 ? plan.namedMainRoads : plan.namedRoads) {
    if (named.has(plan.name[street]) || !pen.shows(street)) continue;
    const [x0, y0] = pen.at(plan.first[street]), [x1, y1] = pen.at(plan.first[street + 1] - 1);
    const span = Math.hypot(x1 - x0, y1 - y0), name = nameOf(plan, street);
    if (span < 1.6 * name.length || span < 0.93 * plan.metres[street] * plan.worldPerMetre * pen.scale) continue;
    if (pen.label([(x0 + x1) / 2, (y0 + y1) / 2], name, "11px", "#48525f", Math.atan((y1 - y0) / (x1 - x0)))) named.add(plan.name[street]);
  }
}

function creditMap(map) {
  map.attributionControl.setPrefix("Leaflet")
    .addAttribution('© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors');
}

const siteIcon = (textContent) => L.divIcon({ className: "site", iconSize: [0, 0], html: element("span", { textContent }) });

// The outlines of the area and its zones, and the depots and tips.
function fixtures({ area, sites = [] }) {
  return L.layerGroup([
    L.polyline(area, { color: "#5a6675", weight: 1.2, dashArray: "10 4 2 4", interactive: false }),
    ...sites.map(([label, lat, lon]) => L.marker([lat, lon], { icon: siteIcon(label), interactive: false, keyboard: false })),
  ]);
}
