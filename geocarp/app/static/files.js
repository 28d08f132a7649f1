// Uploading files, and the drawer in which a table's columns are named.

import { change, fields } from "./form.js";
import { known, on, refresh, request, send, tell } from "./server.js";
import { button, offer, showTab } from "./widgets.js";

const USES = [["demand_from", "waste"], ["boundary", "the area"], ["current", "today's rounds"], ["zones", "zones"], ["weighbridge", "weighbridge tickets"], ["", "nothing yet"]];
const ROLE_WORDS = {
  kg: "kg at one collection", tonnes: "tonnes at one collection", litres: "litres of one bin", m3: "m³ of one bin", bins: "number of bins",
  lat: "latitude", lon: "longitude", coordinates: "coordinates or WKT", street: "street name", way: "OSM way id", truck: "truck or round",
};
const SIDECAR = /\.(dbf|shx|prj|cpg)$/i;
let roles = [], limits = {}, shown = null;

const fileOf = (value) => String(value ?? "").split("#")[0];
const useOf = (name) => USES.find(([use]) => fileOf(known.draft[use]) === name)?.[0] ?? "";

export async function upload(file) {
  try {
    byId("file-fault").textContent = "";
    if (file.size > limits.uploadMb * 1e6) throw new Error(`It is over the limit of ${limits.uploadMb} MB. Cut out a smaller part.`);
    const stored = await send(`upload?name=${encodeURIComponent(file.name)}`, file);
    await refresh();
    return stored;
  } catch (error) {
    byId("file-fault").textContent = `${file.name}: ${error.message}`;
    byId("file-fault").scrollIntoView({ block: "center" });
    return null;
  }
}

async function take(files) {
  showTab("setup");
  const stored = [];
  for (const file of files) stored.push(await upload(file));
  for (const { name, streets } of stored.filter((one) => one && !SIDECAR.test(one.name))) {
    await tell("uploaded", name);
    await (streets ? change({ osm: name }) : inspect(name, true));
  }
}

async function inspect(name, isNew = false) {
  const use = useOf(name), source = use ? known.draft[use] : name, opening = byId("drawer").hidden || shown !== name;
  Object.assign(byId("drawer-title"), { textContent: shown = name });
  byId("drawer").hidden = false;
  if (opening) byId("drawer-fault").textContent = byId("drawer-note").textContent = "";
  try {
    const table = await request("table", { file: source });
    if (isNew && !use && table.use) await change({ [table.use]: name });
    showTable(name, table);
  } catch (error) {
    showTable(name, { sheets: [], headers: [], rows: [], kinds: {} });
    byId("drawer-fault").textContent = error.message;
  }
  if (opening) byId("drawer").focus();
}

function showTable(name, { sheets, sheet, headers, rows, roles: guessed, count, kinds }) {
  const focused = document.activeElement?.id;
  offer(byId("drawer-use"), USES, useOf(name));
  offer(byId("drawer-sheet"), sheets.map((one) => [one, one]), sheet);
  byId("drawer-sheet").parentElement.hidden = !sheets.length;
  const picks = Object.entries(kinds).flatMap(([header, values]) => values.map((value) => [`#${header}=${value}`, `${header}: ${value}`]));
  offer(byId("drawer-rows"), [["", "All"], ...picks], known.draft[useOf(name)]?.match(/#[^#]*=[^#]*$/)?.[0]);
  byId("drawer-rows").parentElement.hidden = !picks.length;
  byId("drawer-note").textContent ||= count === undefined ? "" : `${counted(count, "row")}. Say what each column is.`;
  const heads = headers.map((header, at) => {
    const select = element("select", { id: `role-${at}`, ariaLabel: `What is ${header}?`, className: guessed[at] ? "used" : "" });
    offer(select, [["", "not used"], ...roles.map((role) => [role, ROLE_WORDS[role] ?? role.replaceAll("_", " ")])], guessed[at]);
    select.onchange = () => nameColumn(header, guessed[at], select.value).then(() => inspect(name));
    return element("th", {}, element("span", { textContent: header, dir: "auto" }), select);
  });
  const cells = (own) => element("tr", {}, ...own.map((textContent) => element("td", { textContent, dir: "auto" })));
  byId("drawer-table").replaceChildren(element("tr", {}, ...heads), ...rows.map(cells));
  if (focused?.startsWith("role-")) byId(focused)?.focus();
}

// A role that is given no header is one that no column has.
function nameColumn(header, was, role) {
  const others = [known.draft.column ?? []].flat().filter((pair) => ![was, role].includes(pair.split("=")[0]));
  return change({ column: [...others, ...was ? [`${was}=`] : [], ...role ? [`${role}=${header}`] : []] }, shown);
}

function reuse({ target }) {
  const use = byId("drawer-use").value, was = useOf(shown);
  const sheet = byId("drawer-sheet").parentElement.hidden ? "" : `#${byId("drawer-sheet").value}`;
  const rows = target === byId("drawer-sheet") ? "" : byId("drawer-rows").value;
  return change({ ...was && { [was]: "" }, ...use && { [use]: shown + sheet + rows } }).then(() => inspect(shown));
}

async function discard(name) {
  await change(Object.fromEntries(Object.entries(known.draft).filter(([, value]) => fileOf(value) === name).map(([use]) => [use, ""])));
  await send("discard", { file: name }).catch(({ message }) => { byId("file-fault").textContent = message; });
  byId("drawer").hidden ||= shown === name;
  byId("choose").focus();
  await refresh();
}

function listUploads() {
  byId("uploads").replaceChildren(...known.uploads.filter((name) => !SIDECAR.test(name)).map((name) => {
    const used = known.draft.osm === name ? "streets" : USES.find(([use]) => use && use === useOf(name))?.[1];
    const label = used === "streets" ? element("span", { textContent: name }) : button(name, () => inspect(name), { className: "link" });
    return element("li", {}, label, element("small", { textContent: used ?? "" }),
      button("×", () => discard(name), { className: "quiet", ariaLabel: `Delete ${name}` }));
  }));
}

export const chooseFiles = () => byId("chooser").click();

export function wireFiles(form) {
  ({ roles, limits } = form);
  byId("file-hint").textContent = `Drop streets, spreadsheets or GIS layers anywhere on this page: up to ${limits.uploads} files of ${limits.uploadMb} MB. They stay on this computer.`;
  byId("choose").onclick = byId("try-file").onclick = chooseFiles;
  byId("chooser").onchange = ({ target }) => take([...target.files]).then(() => { target.value = ""; });
  document.addEventListener("dragover", (event) => { event.preventDefault(); document.body.classList.add("dropping"); });
  document.addEventListener("dragleave", () => document.body.classList.remove("dropping"));
  document.addEventListener("drop", (event) => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    if (event.dataTransfer.files.length) take([...event.dataTransfer.files]);
  });
  byId("drawer-use").onchange = byId("drawer-sheet").onchange = byId("drawer-rows").onchange = reuse;
  byId("drawer-done").onclick = () => { byId("drawer").hidden = true; fields.get(useOf(shown))?.control.focus(); };
  byId("drawer").onkeydown = ({ key }) => { if (key === "Escape") byId("drawer-done").click(); };
  document.addEventListener("tab", () => { byId("drawer").hidden ||= byId("setup").hidden; });
  on("state", listUploads);
  on("draft", listUploads);
  on("looked", ({ result, notes }) => {
    if (known.draft.demand_from === undefined || fileOf(known.draft.demand_from) !== shown) return;
    byId("drawer-fault").textContent = result.error ?? "";
    byId("drawer-note").textContent = notes.filter((note) => note.includes(shown)).join(" ");
  });
}
