// The plan that is shown: its panel and its layers.

import { pickStreets, wirePicking } from "./correct.js";
import { begin, complain, deliver } from "./jobs.js";
import { known, on, request, tell } from "./server.js";
import { map, returnToPlace } from "./stage.js";
import { showTab } from "./widgets.js";

const tiles = backgroundTiles();
let loaded = null;
export let view = null, planScene = null;

class AppView extends View {
  find(streets) { super.find(streets); pickStreets(streets); }

  redraw() { this.sheets.forEach((sheet) => sheet.redraw()); }
}

// A truck that is new takes a colour that none of the others has, if one is left.
function keepColours(trucks, before) {
  const kept = new Set(Object.keys(trucks).map((truck) => before[truck]?.[0]));
  const free = Object.values(trucks).map(([colour]) => colour).filter((colour) => !kept.has(colour));
  for (const [truck, own] of Object.entries(trucks)) own[0] = before[truck]?.[0] ?? free.pop() ?? own[0];
}

// A correction keeps the map where it is, on the same day, in the same colours.
function build({ label, panel, map: data, closed, remedies }, sameTown) {
  if (sameTown && label) keepColours(data.trucks, view.plan.trucks);
  const plan = Object.assign(unpack(data), { closed, remedies }), before = view;
  const wasOpen = byId("totals")?.open;
  byId("stepper")?.remove();
  byId("plan-panel").innerHTML = panel;  // the server has escaped every name in it
  byId("plan-panel").querySelector("#hover").remove();
  byId("top").append(byId("stepper"));
  byId("step-label").textContent = label || "Click a street to correct it";
  view = new AppView(map, plan);
  buildPanel(plan, view);
  if (sameTown && (before.day === null || plan.days.includes(before.day))) view.day = before.day;
  byId("totals").open = Boolean(wasOpen);
  byId("totals").after(...document.querySelectorAll("#totals .warning"));
  byId("totals").querySelector("summary").textContent = "Totals";
  view.pick(null, null, !sameTown);
  if (!plan.busy) plan.streetZoom = Math.min(plan.streetZoom, sameTown ? before.plan.streetZoom : map.getZoom());
  returnToPlace();
  const own = view;
  view.sheets = [paintOverview, paintPicked].map((paint) => new Sheet(plan, (pen) => paint(pen, plan, own)));
  Object.assign(byId("tiles"), { checked: map.hasLayer(tiles), onchange: ({ target }) => (target.checked ? tiles.addTo(map) : tiles.remove()) });
  planScene = { layers: [...view.sheets, fixtures(plan)], ...wirePicking(view) };
}

async function showPlan() {
  byId("undo").disabled = !known.canUndo;
  byId("redo").disabled = !known.canRedo;
  const id = known.plan;
  if (id === loaded) return;
  loaded = id;
  const content = id && await request(`plans/${encodeURIComponent(id)}`).catch((error) => complain(error));
  if (id !== loaded) return;
  if (content) {
    const [, lat, lon] = content.map.sites[0], old = view?.plan.sites[0];
    build(content, Boolean(old) && old[1] === lat && old[2] === lon);
  } else {
    view = planScene = null;
    byId("plan-panel").replaceChildren();
  }
  byId("no-plan").hidden = Boolean(content);
  byId("plan-footer").hidden = !content;
  if (content && document.body.dataset.ready) showTab("result");
  await tell("scene");
  document.body.dataset.plan = id ?? "";
}

export function wirePlan() {
  on("state", showPlan);
  byId("plan-footer").hidden = true;
  byId("download").onclick = () => {
    const kind = byId("download-kind").value;
    if (kind.includes(".")) deliver(`${known.plan}/${kind}`, "The file is ready.");
    else begin("export", { plan: known.plan, kind }).catch(complain);
  };
}
