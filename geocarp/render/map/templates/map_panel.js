// The side panel and the slider. Users' text goes in through textContent only.

const byId = (id) => document.getElementById(id);
const number = (value, digits = 0) =>
  value.toLocaleString("en", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const clock = (minutes) => `${Math.floor(Math.round(minutes) / 60)}:${String(Math.round(minutes) % 60).padStart(2, "0")}`;
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const MOST_LISTED = 8;

function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

function row(kind, colour, title, detail, onclick) {
  const swatch = element("i", {});
  swatch.style.background = colour;
  return element("button", { type: "button", className: `row ${kind}`, onclick },
    swatch, element("b", { textContent: title }), element("span", { textContent: detail }));
}

// A name, and a bar for a share of the shift or of the payload.
function bar(name, share) {
  const label = `${name} ${Math.round(100 * share)}%`, fill = element("u", {});
  fill.style.width = `${100 * Math.min(1, share)}%`;
  fill.classList.toggle("over", share > 1.001);
  return [element("small", { textContent: label }), element("div", { className: `bar ${name}`, ariaHidden: true }, fill)];
}

function figures(trips) {
  const sum = (key) => trips.reduce((total, trip) => total + trip[key], 0);
  return `${number(sum("length_m") / 1000, 1)} km · ${number(sum("demand_kg"))} kg · ${clock(sum("minutes"))} h`;
}

function shiftLabel(plan, { name, truck, day }) {
  const own = plan.dayNames[day] ?? (plan.days.length > 1 && `day ${day}`);
  return `${name || `Truck ${truck}`}${own ? `, ${own}` : ""}`;
}

function buildPanel(plan, view) {
  for (const shift of plan.shifts) {
    const title = shiftLabel(plan, shift) + (shift.details.length ? ` (${shift.details.join(", ")})` : "");
    shift.row = row("truck", shift.colour, title, `${counted(shift.trips.length, "trip")} · ${figures(shift.trips)}`,
      () => view.pick(view.shift === shift && !view.trip ? null : shift));
    const over = shift.minutes - plan.shiftMinutes;
    if (over >= 0.5) shift.row.lastChild.append(element("em", { textContent: `${clock(over)} h overtime` }));
    shift.row.append(element("div", { className: "bars" },
      ...bar("hours", shift.minutes / plan.shiftMinutes), ...bar("load", shift.fullness)));
    byId("trucks").append(shift.row);
  }
  byId("order").parentElement.hidden = plan.shifts.length < 3;
  byId("order").onchange = ({ target }) => {
    const [key, sign] = target.value.split(" ");
    byId("trucks").append(...[...plan.shifts].sort((one, other) => sign * (one[key] - other[key])).map((shift) => shift.row));
    updatePanel(plan, view);
  };
  for (const day of plan.days.length > 1 ? [...plan.days, null] : []) {
    const textContent = day ? dayLabel(plan, day) : "All days";
    byId("days").append(element("button", { type: "button", textContent, day, onclick: () => view.showDay(day) }));
  }
  const byReason = new Map();
  for (const [street, reason] of plan.unserved) {
    const cause = reason.split(": ")[0];  // without the way or gate, which hovering tells
    (byReason.get(cause) ?? byReason.set(cause, []).get(cause)).push(street);
  }
  byId("unserved").hidden = !byReason.size;
  for (const [reason, streets] of byReason) {
    const metres = streets.reduce((sum, street) => sum + plan.metres[street], 0);
    byId("unserved").append(row("reason", "#111", reason,
      `${counted(streets.length, "street")} · ${number(metres / 1000, 1)} km`, () => view.find(streets)));
  }
  byId("search").oninput = () => listMatches(plan, view);
  byId("everything").onclick = () => { byId("search").value = ""; view.pick(null); };
  byId("step").oninput = () => view.stepTo(byId("step").valueAsNumber);
  byId("step-back").onclick = () => view.stepTo((view.step ?? +byId("step").max) - 1);
  byId("step-on").onclick = () => view.stepTo((view.step ?? 0) + 1);
  byId("totals").open = window.innerWidth > 700 && !(plan.busy && !document.querySelector("#totals .warning"));
}

// Narrow the list to the trucks whose number, or one of whose streets, matches the search.
function listMatches(plan, view) {
  const query = folded(byId("search").value.trim()), truck = query.match(/^(?:truck\s*)?(\d*)$/);
  const named = new Map(), serving = new Set();
  if (query && !truck) {
    const matching = (plan.foldedNames ??= plan.names.map(folded)).map((name) => name.includes(query));
    plan.name.forEach((name, street) => {
      if (!matching[name]) return;
      (named.get(name) ?? named.set(name, []).get(name)).push(street);
      plan.servedBy.get(street)?.forEach((trip) => serving.add(trip.shift));
    });
  }
  const listed = (shift) => (query && folded(shift.name).includes(query))
    || (truck ? !truck[1] || (!shift.name && shift.truck === +truck[1]) : serving.has(shift));
  for (const shift of plan.shifts) {
    shift.row.hidden = !listed(shift) || (!query && view.day !== null && shift.day !== view.day);
  }
  const shortestFirst = [...named].sort(([one], [other]) => plan.names[one].length - plan.names[other].length);
  byId("streets").replaceChildren(...shortestFirst.slice(0, MOST_LISTED).map(([name, streets]) => {
    const trucks = new Set(streets.flatMap((street) => plan.servedBy.get(street) ?? []).map(({ shift }) => shiftLabel(plan, shift)));
    const detail = trucks.size ? [...trucks].slice(0, 6).join("; ") : "Not collected";
    return row("street", "#ffe14d", plan.names[name], detail, () => view.find(streets));
  }));
  if (!named.size && plan.shifts.every((shift) => shift.row.hidden)) {
    byId("streets").append(element("p", { className: "hint", textContent: "No truck or street matches." }));
  }
}

function updatePanel(plan, view) {
  const hadFocus = document.activeElement?.classList.contains("trip");
  document.querySelectorAll(".row.trip").forEach((old) => old.remove());
  for (const shift of plan.shifts) shift.row.ariaPressed = shift === view.shift && !view.trip;
  for (const button of byId("days").children) button.ariaPressed = button.day === view.day;
  listMatches(plan, view);
  if (!view.shift) return;
  const rows = view.shift.trips.map((trip) => {
    const made = row("trip", view.shift.colour, `Trip ${trip.trip}`, `${figures([trip])} · unloads at ${trip.tip.toLowerCase()}`,
      () => view.pick(view.shift, view.trip === trip ? null : trip));
    made.ariaPressed = trip === view.trip;
    return made;
  });
  view.shift.row.after(...rows);
  if (hadFocus && view.trip) rows[view.trip.trip - 1].focus();
  rows[view.trip ? view.trip.trip - 1 : 0].scrollIntoView({ block: "nearest" });
}

function updateStepper(plan, view) {
  const trips = view.trips(), total = trips.reduce((sum, trip) => sum + trip.legs.length, 0);
  byId("stepper").hidden = !total;
  if (!total) return;
  Object.assign(byId("step"), { max: total, value: view.step ?? total });
  const label = shiftLabel(plan, view.shift);
  let text = `${label}${view.trip ? `, trip ${view.trip.trip}` : ""}: ${figures(trips)}\nMove the slider to follow the route.`;
  let left = view.step ?? 0;
  for (const trip of trips) {
    if (left > 0 && left <= trip.legs.length) {
      const done = trip.legs.slice(0, left), leg = done.at(-1);
      const load = done.reduce((sum, one, k) => sum + collects(one) * (plan.kerbKg[trip.firstLeg + k] ?? plan.streetKg[streetOf(one)]), 0);
      const minutes = trip.startMinutes + trip.seconds.slice(0, left).reduce((sum, seconds) => sum + seconds, 0) / 60;
      text = `${collects(leg) ? "Collect" : "Drive"} ${nameOf(plan, streetOf(leg))}, ${number(plan.metres[streetOf(leg)])} m\n`
        + `Leg ${view.step} of ${total} · trip ${trip.trip} · ${number(load)} kg collected · ${clock(minutes)} h`;
    }
    left -= trip.legs.length;
  }
  byId("step-text").textContent = text;
}

function describeStreet(plan, street) {
  const lines = [nameOf(plan, street)], trips = plan.servedBy.get(street) ?? [];
  const kg = plan.streetKg[street];
  lines.push(`${number(plan.metres[street])} m · ${kg ? `${number(kg, kg < 10 ? 1 : 0)} kg` : "no waste to collect"}`);
  for (const trip of new Set(trips)) lines.push(`${shiftLabel(plan, trip.shift)}, trip ${trip.trip}`);
  if (plan.reasons.has(street)) lines.push(`Not served: ${plan.reasons.get(street)}`);
  return lines.join("\n");
}

// Beside the pointer; no text hides it.
function showHover(text, event) {
  const hover = Object.assign(byId("hover"), { textContent: text, hidden: !text });
  if (!text) return;
  const { clientX, clientY } = event.originalEvent;
  hover.style.left = `${Math.max(0, Math.min(clientX + 14, window.innerWidth - hover.offsetWidth - 4))}px`;
  hover.style.top = `${Math.min(clientY + 14, window.innerHeight - hover.offsetHeight - 4)}px`;
}
