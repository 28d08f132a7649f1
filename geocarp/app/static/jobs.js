// Starting work on the server, following it, and saying how it ended.

import { fileAddress, known, refresh, request, send, tell } from "./server.js";
import { button } from "./widgets.js";

const POLL_MS = 250, QUIET_LOOK_MS = 400;
const READY = { export: "The files are ready.", compare: "The comparison is ready.", study: "The study is ready." };
const cards = new Map(), ended = new Set();
let following = false, again = false;

const isOver = ({ state }) => !["waiting", "running"].includes(state);

export const dismiss = () => byId("news").querySelectorAll(".notice").forEach((old) => old.remove());

export async function begin(kind, body = {}) {
  if (kind !== "look") dismiss();
  await send(kind, body);
  follow();
}

export function announce(text, ...more) {
  const card = element("div", { className: "card notice" }, element("span", { textContent: text }), ...more);
  card.append(button("×", () => card.remove(), { className: "quiet", ariaLabel: "Dismiss" }));
  dismiss();
  byId("news").append(card);
  return card;
}

export const complain = ({ message }) => announce(message).classList.add("failed");

export function deliver(address, text = "") {
  const isPage = address.endsWith(".html");
  const link = element("a", { href: fileAddress(address), textContent: isPage ? "Open" : "Download", className: "primary", ...isPage && { target: "_blank" } });
  announce(text, link);
  if (isPage) link.focus(); else link.click();
}

function showProgress(job) {
  if (!cards.has(job.number)) {
    const parts = { title: element("b", {}), stage: element("span", {}), bar: element("progress", { ariaLabel: "Progress" }) };
    parts.stop = button("Stop", () => request("stop", { job: job.number }), { className: "stop" });
    parts.card = element("div", { className: "card job", ariaLive: "off" }, element("div", {}, parts.title, parts.stage, parts.bar), parts.stop);
    cards.set(job.number, parts);
    setTimeout(() => cards.has(job.number) && byId("news").prepend(parts.card), job.kind === "look" ? QUIET_LOOK_MS : 0);
  }
  const { title, stage, bar, stop } = cards.get(job.number);
  title.textContent = job.title;
  stage.textContent = [job.stage, job.detail].filter(Boolean).join(" · ");
  if (job.fraction === null) bar.removeAttribute("value"); else bar.value = job.fraction;
  Object.assign(stop, { disabled: job.stopping, textContent: job.stopping ? "Stopping…" : job.detail.startsWith("best") ? "Stop and keep the best" : "Stop" });
}

function showOpen(open) {
  for (const [number, { card }] of cards) {
    if (!open.some((job) => job.number === number)) { card.remove(); cards.delete(number); }
  }
  open.forEach(showProgress);
  tell("running", open);
}

async function poll() {
  const { jobs, plan } = await request("jobs"), open = jobs.filter((job) => !isOver(job));
  showOpen(open);
  const over = jobs.filter((job) => isOver(job) && !ended.has(job.number));
  over.forEach((job) => ended.add(job.number));
  if (plan !== known.plan || over.some((job) => job.kind !== "look")) await refresh();
  for (const job of over) {
    if (job.result.address) deliver(job.result.address, READY[job.kind]);
    await tell("over", job);
  }
  return open.length > 0;
}

export async function follow() {
  again = true;
  if (following) return;
  following = true;
  document.body.dataset.busy = "true";
  try {
    while (again) {
      again = false;
      if (await poll()) again = await new Promise((resolve) => { setTimeout(resolve, POLL_MS, true); });
    }
  } catch (error) {
    showOpen([]);
    complain(error);
  }
  following = false;
  delete document.body.dataset.busy;
}

// After a reload, what ended before it is no news, but a failure is still shown.
export function resume(jobs) {
  const last = jobs.findLast((job) => job.kind !== "look");
  jobs.filter((job) => isOver(job) && !(job === last && job.state === "failed")).forEach((job) => ended.add(job.number));
  follow();
}
