// The streets before there is a plan, with the area, the sites and the bins.

import { chooseFiles, upload } from "./files.js";
import { acquit, blame, change } from "./form.js";
import { begin } from "./jobs.js";
import { known, on, request, tell } from "./server.js";
import { map, returnToPlace, useTool } from "./stage.js";

const SOURCES = ["place", "osm", "sample", "boundary", "bbox"], AREA_FILE = "Drawn area.geojson";
const sites = L.layerGroup();
let lookedAt = [], asked = null, framed = null;
export let setupScene = null;

const typed = ({ lat, lng }) => `${lat.toFixed(6)},${lng.toFixed(6)}`;

function paint(pen, streets) {
  const context = pen.context, radius = Math.max(1.5, pen.width * 0.9);
  paintWater(pen, streets);
  pen.streets(streets.sizes.keys(), "#c9cdd2", Math.max(0.6, pen.width * 0.45), [], "butt");
  paintMainRoads(pen, streets);
  pen.streets(streets.served, streets.bins.length ? "#9db8c9" : "#2f7fb0", Math.max(0.8, pen.width * 0.7));
  context.fillStyle = "#d55e00";
  for (let k = 0; k < streets.bins.length; k += 2) {
    const [x, y] = pen.spot(streets.bins[k], streets.bins[k + 1]);
    context.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  }
  paintNames(pen, streets, { shift: true });
}

function showSites() {
  sites.clearLayers();
  for (const [name, label] of [["depot", "Depot"], ["tip", "Tip"]]) {
    const lines = [known.draft[name] ?? []].flat();
    lines.forEach((line, at) => {
      const found = line.match(/^(-?[\d.]+) ?, ?(-?[\d.]+)$/)?.slice(1).map(Number);
      if (!found?.every(Number.isFinite)) return;
      const marker = L.marker(found, { icon: siteIcon(lines.length > 1 ? `${label} ${at + 1}` : label), draggable: true, keyboard: false });
      marker.on("dragend", () => change({ [name]: lines.with(at, typed(marker.getLatLng())) })).addTo(sites);
    });
  }
}

// Reads the streets anew if what decides them has changed.
function look() {
  showSites();
  const names = known.draft.radius ? [...lookedAt, "depot"] : lookedAt, key = JSON.stringify(names.map((name) => known.draft[name]));
  if (key === asked || names.some((name) => name in known.faults)) return;
  asked = key;
  if (SOURCES.some((name) => known.draft[name])) return begin("look");
  setupScene = null;
  return tell("scene");
}

export function lookAgain() { asked = null; return look(); }

async function looked(job) {
  acquit();
  if (job.result.error) blame(job.result.field || SOURCES.find((name) => known.draft[name]), job.result.error, { reveal: false });
  if (job.state !== "done") return tell("looked", job);
  const streets = await request("view");
  unpackStreets(streets);
  unpackScenery(streets);
  streets.bins = inWorld(streets.bins ?? []);
  const bounds = streets.area.length ? L.latLngBounds(streets.area.flat()) : boundsOf(streets, streets.served.length ? streets.served : streets.sizes.keys());
  setupScene = { layers: [new Sheet(streets, (pen) => paint(pen, streets)), fixtures(streets), sites] };
  if (!framed?.equals(bounds) && (!byId("setup").hidden || !known.plan)) {
    map.fitBounds(bounds, { padding: [24, 24], maxZoom: 18, animate: false });
    returnToPlace();
  }
  framed = bounds;
  Object.assign(document.body.dataset, { streets: streets.sizes.length, bins: streets.bins.length / 2 });
  await Promise.all([tell("scene"), tell("looked", job)]);
}

function withStreets(field, tool) {
  return () => (setupScene ? useTool(tool) : blame(field, "Choose the streets first, so that there is a map."));
}

const placing = (name) => withStreets(name, {
  hint: `Click where the ${name} is. Or move the map with the arrow keys, and press Enter.`,
  point: (spot) => { change({ [name]: [...[known.draft[name] ?? []].flat(), typed(spot)] }); byId(`${name}-tool`).focus(); },
});

const drawing = withStreets("boundary", {
  hint: "Click each corner of the area, or press Enter at the cross.",
  async shape(ring) {
    const coordinates = [[...ring, ring[0]].map(({ lat, lng }) => [+lng.toFixed(7), +lat.toFixed(7)])];
    byId("boundary-tool").focus();
    if (!await upload(new File([JSON.stringify({ type: "Polygon", coordinates })], AREA_FILE))) return;
    asked = null;
    await change({ boundary: AREA_FILE });
  },
});

export const fieldTools = {
  osm: ["Add…", chooseFiles],
  boundary: ["Draw", drawing],
  depot: ["Place on map", placing("depot")],
  tip: ["Place on map", placing("tip")],
  demand_from: ["Add…", chooseFiles],
};

export function wireSetup(names) {
  lookedAt = names;
  on("draft", look);
  on("state", look);
  on("uploaded", (name) => JSON.stringify(lookedAt.map((one) => known.draft[one])).includes(name) && lookAgain());
  on("over", (job) => job.kind === "look" && job.state !== "stopped" && looked(job));
  byId("try-sample").onclick = () => change({ sample: true }).then(() => byId("run").focus());
}
