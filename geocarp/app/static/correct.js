// Picking streets, and the card that says what can be done with them.

import { begin, complain, dismiss } from "./jobs.js";
import { known, on, refresh, send } from "./server.js";
import { map, useTool } from "./stage.js";
import { button, offer } from "./widgets.js";

let view = null, picked = [], correcting = false;

const isRequested = (plan, street) => plan.closed[street] === "avoided on request" || plan.reasons.get(street) === "left out on request";
// Another kind of truck is no correction: the whole fleet must be planned anew.
const needsTruck = (plan, street) => plan.remedies[street]?.find(([key]) => key === "truck")?.[1];

// Each has its words, and the streets that it applies to.
const ACTIONS = {
  remedy: [remedyWords, (plan, street) => street in plan.remedies && !needsTruck(plan, street)],
  restore: [() => "Serve and drive it again", isRequested],
  allow: [() => "Allow trucks", (plan, street) => street in plan.closed && !isRequested(plan, street) && !plan.reasons.has(street)],
  close: [() => "Close to trucks", (plan, street) => !(street in plan.closed || plan.reasons.has(street))],
  leave: [() => "Leave out", (plan, street) => plan.servedBy.has(street)],
};

// What changes more than the streets picked is always spelt out.
function remedyWords(plan, streets) {
  const pairs = streets.flatMap((street) => plan.remedies[street]), isWide = ([key, value]) => key !== "allow" || value === "private";
  const wide = new Set(pairs.filter(isWide).map(([key, value]) => (
    key === "allow" ? "allow all private roads" : `set ${key.replaceAll("_", " ")} to ${value} for every truck`)));
  const [way, ...more] = new Set(pairs.filter((pair) => !isWide(pair)).map(([, value]) => (/^\d+$/.test(value) ? `way ${value}` : value)));
  return `Serve it: ${[...wide, ...way ? [`allow ${way}${more.length ? ` and ${more.length} more` : ""}`] : []].join(", and ")}`;
}

function facts(plan, streets) {
  const sum = (values) => streets.reduce((total, street) => total + values[street], 0);
  const shifts = new Set(streets.flatMap((street) => plan.servedBy.get(street) ?? []).map(({ shift }) => shiftLabel(plan, shift)));
  const reasons = new Set(streets.map((street) => plan.reasons.get(street)?.replace(/; --.*/, "")).filter(Boolean));
  const causes = reasons.size > 1 ? new Set([...reasons].map((reason) => reason.split(": ")[0])) : reasons;
  const closed = streets.length === 1 && plan.closed[streets[0]], truck = streets.map((street) => needsTruck(plan, street)).find(Boolean);
  return [
    `${number(sum(plan.metres))} m · ${sum(plan.streetKg) ? `${number(sum(plan.streetKg))} kg` : "no waste"}`,
    [...shifts].slice(0, 4).join("; ") + (shifts.size > 4 ? ` and ${shifts.size - 4} more` : ""),
    causes.size ? `Not served: ${[...causes].join("; ")}` : closed ? `Closed: ${closed}` : "",
    truck && `A kind of truck with ${truck} could serve it. Add one under “Trucks and shifts”, and plan again.`,
    reasons.size > 1 && "Click one of them for its own cause.",
  ].filter(Boolean).join("\n");
}

export function pickStreets(streets) {
  const { plan } = view, names = new Set(streets.map((street) => plan.names[plan.name[street]]));
  picked = view.found = streets;
  view.redraw();
  byId("picked").hidden = !streets.length;
  if (!streets.length) return;
  byId("picked-title").textContent = names.size === 1 ? nameOf(plan, streets[0]) : counted(streets.length, "street");
  byId("picked-facts").textContent = facts(plan, streets);
  byId("picked-fault").textContent = "";
  byId("picked-actions").replaceChildren(...Object.entries(ACTIONS).flatMap(([action, [words, applies]]) => {
    const own = streets.filter((street) => applies(plan, street));
    return own.length ? [button(words(plan, own), () => correct({ action, streets: own }), { className: action === "remedy" ? "primary" : "" })] : [];
  }));
  const first = streets.map((street) => plan.servedBy.get(street)?.[0].shift).find(Boolean);
  byId("give").hidden = !first;
  byId("give-day").parentElement.hidden = plan.days.length < 2;
  offer(byId("give-day"), plan.days.map((day) => [day, dayLabel(plan, day)]), first?.day);
  offerTrucks();
  byId("picked").focus();
}

function offerTrucks() {
  const { plan } = view, day = +byId("give-day").value, shifts = plan.shifts.filter((shift) => shift.day === day);
  const trucks = Object.keys(plan.trucks).map(Number), idle = trucks.filter((truck) => !shifts.some((shift) => shift.truck === truck));
  const stays = picked.every((street) => plan.servedBy.get(street)?.[0].shift.day === day);
  offer(byId("give-truck"), [
    ...stays ? [] : [["", "The nearest"]],
    ...shifts.map(({ truck, name, minutes, details }) => [truck, [name || truck, ...details.slice(0, 1), `${clock(minutes)} h`].join(" · ")]),
    ...idle.map((truck) => [truck, `${truck} · idle`]),
    [Math.max(...trucks) + 1, "One more truck"],
  ]);
}

function correct(edit) {
  if (correcting) return;
  byId("picked-fault").textContent = "";
  begin("correct", { plan: known.plan, ...edit }).catch(({ message }) => { byId("picked-fault").textContent = message; });
}

function lasso(ring) {
  const { plan } = view, rings = [[...ring, ring[0]].flatMap(({ lat, lng }) => [worldX(lng), worldY(lat)])];
  const shown = new Set(view.shifts());
  const inside = [...plan.servedBy].filter(([street, [{ shift }]]) => {
    const [one, other] = [Math.floor, Math.ceil].map((round) => round((plan.first[street] + plan.first[street + 1] - 1) / 2));
    return shown.has(shift) && encloses(rings, (plan.x[one] + plan.x[other]) / 2, (plan.y[one] + plan.y[other]) / 2);
  });
  pickStreets(inside.map(([street]) => street));
  if (!inside.length) complain({ message: "No street that is collected on the day shown lies in the lasso." });
}

// What the plan's scene does with the pointer and the keyboard.
export function wirePicking(own) {
  view = own;
  if (byId("picked").contains(document.activeElement)) map.getContainer().focus();
  byId("picked").hidden = true;
  return {
    hover: (event) => describeAt(view, event, 8),
    pick(event) {
      const { street, shift } = describeAt(view, event, 14);
      showHover("");
      if (street < 0) view.pick(shift === view.shift ? null : shift, null, false);
      pickStreets(street < 0 ? [] : [street]);
    },
    escape() { view.pick(null, null, false); pickStreets([]); },
  };
}

export function wireCorrections() {
  const step = (way) => () => correcting || send(way).then(dismiss).then(refresh).catch(complain);
  byId("undo").onclick = step("undo");
  byId("redo").onclick = step("redo");
  byId("lasso").onclick = () => {
    pickStreets([]);
    useTool({ hint: "Drag round the streets. Or click each corner, or press Enter at the cross.", shape: lasso, freehand: true });
  };
  byId("picked-close").onclick = () => { pickStreets([]); map.getContainer().focus(); };
  byId("give-day").onchange = offerTrucks;
  byId("give").onsubmit = (event) => {
    event.preventDefault();
    const streets = picked.filter((street) => view.plan.servedBy.has(street));
    correct({ action: "move", streets, day: +byId("give-day").value, truck: +byId("give-truck").value || null });
  };
  document.addEventListener("keydown", (event) => {
    const way = { z: event.shiftKey ? "redo" : "undo", y: "redo" }[event.key?.toLowerCase()];
    if (!way || !(event.ctrlKey || event.metaKey) || byId("toolbar").hidden || event.target.matches("input, textarea")) return;
    event.preventDefault();
    byId(way).click();
  });
  on("running", (jobs) => {
    correcting = jobs.some(({ kind, result }) => kind === "correct" && !result.plan);
    for (const id of ["picked-actions", "give", "undo", "redo"]) byId(id).ariaDisabled = correcting;
  });
  on("over", ({ kind, result }) => {
    if (kind !== "correct" || !result.error) return;
    if (byId("picked").hidden) complain({ message: result.error });
    else byId("picked-fault").textContent = result.error;
  });
}
