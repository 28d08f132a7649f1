// The options. Each change is saved on the server, which says what is wrong with it.

import { announce } from "./jobs.js";
import { allSent, known, on, send, tell } from "./server.js";
import { button, offer, showTab } from "./widgets.js";

const SECTIONS = { place: "Streets", depot: "Sites", capacity: "Trucks and waste" };
const SIDE_BY_SIDE = ["capacity", "shift", "days"];
export const fields = new Map();
let runFaults = {}, offered = null;

// `file` is the one that the columns among the changes are named for.
export async function change(changes, file) {
  for (const name of ["", ...Object.keys(changes)]) delete runFaults[name];
  known.draft = { ...known.draft, ...changes };
  fill();
  try {
    const { aside, ...reply } = await send("draft", { changes, file });
    if (!allSent()) delete reply.draft;
    Object.assign(known, reply);
    if (["place", "osm", "sample"].some((name) => name in changes)) offerBack(aside);
  } catch (error) {
    runFaults[""] = error.message;
  }
  fill();
  showFaults();
  await tell("draft");
}

function offerBack({ town, values }) {
  const labels = Object.keys(values).map((name) => fields.get(name).label);
  offered?.remove();
  if (!labels.length) return;
  offered = announce(`Set aside until you choose ${town} again: ${labels.join(", ")}.`,
    button("Use them here", () => { offered.remove(); change(values); }));
}

export function blame(field, message, { reveal = true } = {}) {
  const name = fields.has(field) ? field : "";
  runFaults[name] = message;
  showFaults();
  if (reveal) revealFault(name);
}

export function acquit() { runFaults = {}; showFaults(); }

export function revealFault(name) {
  showTab("setup");
  const control = fields.get(name)?.control;
  control?.closest("details")?.setAttribute("open", "");
  control?.focus();
  control?.parentElement.scrollIntoView({ block: "center" });
}

function showFaults() {
  const faults = { ...runFaults, ...known.faults };
  for (const [name, { control, fault }] of fields) {
    fault.textContent = faults[name] ?? "";
    control.ariaInvalid = name in faults;
  }
  byId("form-fault").textContent = faults[""] ?? "";
}

function fileChoices({ name }, value) {
  const plans = known.entries.filter(({ kind }) => kind === "plan" && name === "current");
  const choices = [
    ["", name === "demand_from" ? "A draw by street length" : "None"],
    ...name === "demand_from" ? [["buildings", "Buildings on the map"]] : [],
    ...known.uploads.map((file) => [file, file]),
    ...plans.map(({ id }) => [`plan:${id}`, `Plan ${id}`]),
  ];
  return choices.some(([own]) => own === value) ? choices : [...choices, [value, value]];
}

function fill() {
  for (const field of fields.values()) {
    const { kind, control } = field, value = known.draft[field.name] ?? "";
    const text = [value].flat().join("\n"), typing = document.activeElement === control && control.value !== field.filled;
    if (kind === "switch") control.checked = Boolean(value);
    else if (kind === "file") offer(control, fileChoices(field, value), value);
    else if (!typing || text === control.value) field.filled = control.value = text;
    if (kind === "lines") control.rows = Math.min(4, text.split("\n").length);
  }
}

function controlOf(field) {
  const { kind, name } = field, placeholder = field.default || field.example;
  const control = kind === "switch" ? element("input", { type: "checkbox" })
    : kind === "lines" ? element("textarea", { placeholder, rows: 1, spellcheck: false })
      : kind === "text" ? element("input", { type: "text", placeholder, autocomplete: "off" }) : element("select", {});
  if (kind === "choice") offer(control, [["", field.default || "Not set"], ...field.choices.filter((one) => one !== field.default).map((one) => [one, one])]);
  const value = () => (kind === "switch" ? control.checked
    : kind === "lines" ? control.value.split("\n").map((line) => line.trim()).filter(Boolean) : control.value.trim());
  control.onchange = () => { field.filled = control.value; change({ [name]: value() }); };
  if (kind === "text") control.onkeydown = (event) => { if (event.key === "Enter") { event.preventDefault(); control.onchange(); } };
  control.setAttribute("aria-describedby", `${name}-help ${name}-fault`);
  return Object.assign(control, { id: `field-${name}`, name });
}

function fieldRow(field, extra) {
  const control = controlOf(field), fault = element("p", { className: "fault", id: `${field.name}-fault`, role: "alert" });
  const label = element("label", { htmlFor: control.id, textContent: field.label + (field.unit ? `, ${field.unit}` : "") });
  const help = element("p", { className: "hint", id: `${field.name}-help`, textContent: field.help });
  fields.set(field.name, Object.assign(field, { control, fault, filled: "" }));
  const parts = field.kind === "switch" ? [control, label] : [label, control];
  const tool = extra ? [button(extra[0], extra[1], { id: `${field.name}-tool` })] : [];
  return element("div", { className: `field ${field.kind}${SIDE_BY_SIDE.includes(field.name) ? " third" : ""}` }, ...parts, ...tool, help, fault);
}

// `extras` has a button's text and action for some fields.
export function buildForm(definitions, extras) {
  const groups = new Map();
  for (const field of definitions) {
    if (!field.usual && !groups.has(field.group)) {
      groups.set(field.group, byId("more").appendChild(element("details", {}, element("summary", { textContent: field.group }))));
    }
    if (field.name in SECTIONS) byId("usual").append(element("h2", { textContent: SECTIONS[field.name] }));
    (field.usual ? byId("usual") : groups.get(field.group)).append(fieldRow(field, extras[field.name]));
  }
  on("state", () => { fill(); showFaults(); });
  // What is typed but not yet entered survives a reload too.
  window.addEventListener("pagehide", () => {
    const field = fields.get(document.activeElement?.name), text = field?.control.value;
    if (!["text", "lines"].includes(field?.kind) || text === field.filled) return;
    const changes = { [field.name]: field.kind === "lines" ? text.split("\n").filter(Boolean) : text };
    fetch("/api/draft", { method: "POST", body: JSON.stringify({ changes }), keepalive: true });
  });
}
