// Putting the page together.

import { wireCorrections } from "./correct.js";
import { wireFiles } from "./files.js";
import { acquit, blame, buildForm, revealFault } from "./form.js";
import { announce, begin, complain, resume } from "./jobs.js";
import { planScene, wirePlan } from "./plan.js";
import { wireSaved } from "./saved.js";
import { known, on, refresh, request, send } from "./server.js";
import { fieldTools, setupScene, wireSetup } from "./setup.js";
import { map, stage } from "./stage.js";
import { showTab, shownTab, wireTabs } from "./widgets.js";

function showScene() {
  const scene = shownTab() === "setup" ? setupScene : planScene ?? setupScene;
  stage(scene);
  byId("toolbar").hidden = !scene || scene !== planScene;
  byId("stage").classList.toggle("planned", !byId("toolbar").hidden);
  map.invalidateSize();
}

async function run(kind) {
  acquit();
  try {
    const [faulty] = Object.keys((await send("draft")).faults);
    await (faulty === undefined ? begin(kind, { keepMoves: byId("keep-moves").checked }) : revealFault(faulty));
  } catch (error) {
    blame(error.field, error.message);
  }
}

function reportEnd({ kind, state, result }) {
  if (["plan", "study"].includes(kind) && result.error) blame(result.field, result.error);
  else if (["export", "compare"].includes(kind) && result.error) complain({ message: result.error });
  else if (result.notice) complain({ message: result.notice });
  else if (kind !== "look" && state === "stopped") announce("Stopped before there was a result.");
}

try {
  history.replaceState(null, "", "/");  // the cookie stands in for the token
  const form = await request("form");
  wireTabs();
  buildForm(form.fields, fieldTools);
  wireFiles(form);
  wireSetup(form.lookedAt);
  wirePlan();
  wireCorrections();
  wireSaved();
  on("scene", showScene);
  for (const name of ["state", "draft"]) on(name, () => { byId("moves").hidden = !known.hasMoves; });
  byId("keep-moves").checked = sessionStorage.getItem("keepMoves") !== "false";
  byId("keep-moves").onchange = ({ target }) => sessionStorage.setItem("keepMoves", target.checked);
  on("over", reportEnd);
  document.addEventListener("tab", showScene);
  byId("setup").onsubmit = (event) => { event.preventDefault(); run("plan"); };
  byId("run-study").onclick = () => run("study");
  const tab = sessionStorage.getItem("tab");
  showTab(tab ?? "setup");
  resume((await request("jobs")).jobs);
  await refresh();
  if (!tab && known.plan) showTab("result");
  document.body.dataset.ready = "true";
} catch (error) {
  complain(error);
}
