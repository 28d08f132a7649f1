// The list of plans, studies and comparisons.

import { begin, complain } from "./jobs.js";
import { fileAddress, known, on, refresh, send } from "./server.js";
import { button, showTab } from "./widgets.js";

let ticked = [];

const link = (textContent, path) => element("a", { textContent, href: fileAddress(path), ...path.endsWith(".html") && { target: "_blank" } });

function describe({ kind, trucks, days, total_m: metres, overtime_hours: overtime, interrupted, time }) {
  const figures = kind !== "plan" ? [kind === "study" ? "Study" : "Comparison"] : trucks === null ? [] : [
    counted(trucks, "truck"), days > 1 && counted(days, "day"), `${number(metres / 1000, 1)} km`,
    overtime > 0 && `${clock(60 * overtime)} h overtime`, interrupted && "stopped early",
  ];
  const when = new Date(1000 * time).toLocaleString(undefined, { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" });
  return [...figures, when].filter(Boolean).join(" · ");
}

function open(id, settings) {
  return send("open", { plan: id, settings }).then(refresh).then(() => showTab(settings ? "setup" : "result")).catch(complain);
}

function entryRow(entry) {
  const { id, kind, label, hasSettings } = entry, isPlan = kind === "plan";
  const tick = element("input", { type: "checkbox", checked: ticked.includes(id), ariaLabel: `Compare ${id}`, value: id, hidden: !isPlan });
  tick.onchange = () => { ticked = tick.checked ? [...ticked, id].slice(-2) : ticked.filter((one) => one !== id); showTicks(); };
  const remove = () => window.confirm(`Delete ${id} and all its files?`) && send("delete", { entry: id }).then(refresh).then(() => byId("tab-saved").focus()).catch(complain);
  const actions = isPlan
    ? [button("Open", () => open(id, false), { className: "link" }), ...hasSettings ? [button("Use its settings", () => open(id, true), { className: "link" })] : []]
    : [link("Open", `${id}/index.html`), kind === "study" ? link("Workbook", `${id}/study.xlsx`) : link("changes.csv", `${id}/changes.csv`)];
  return element("li", { ariaCurrent: id === known.plan, ariaLabel: id }, tick,
    element("b", { textContent: id, dir: "auto" }),
    element("span", { textContent: label, dir: "auto" }),
    element("small", { textContent: describe(entry) }),
    element("div", {}, ...actions, button("Delete", remove, { className: "link" })));
}

function showTicks() {
  byId("entries").querySelectorAll("input").forEach((tick) => { tick.checked = ticked.includes(tick.value); });
  byId("compare").disabled = ticked.length < 2;
  byId("compare-hint").textContent = ticked.length < 2 ? "Tick two plans." : "The older is the one before.";
}

export function wireSaved() {
  on("state", () => {
    ticked = ticked.filter((id) => known.entries.some((entry) => entry.id === id));
    byId("none-saved").hidden = known.entries.length > 0;
    byId("entries").replaceChildren(...known.entries.map(entryRow));
    showTicks();
  });
  byId("compare").onclick = () => {
    const [after, before] = known.entries.map(({ id }) => id).filter((id) => ticked.includes(id));
    begin("compare", { before, after }).catch(complain);
  };
}
