// Talking to the server, and what it last said.

export const known = { draft: {}, faults: {}, entries: [], uploads: [], jobs: [], plan: null };
const listeners = new Map();

export const on = (name, listener) => listeners.set(name, [...listeners.get(name) ?? [], listener]);
export const tell = (name, detail) => Promise.all((listeners.get(name) ?? []).map((listener) => listener(detail)));

// A refusal is thrown as an Error, with the `field` that it is about.
export async function request(address, body) {
  const sent = body === undefined ? {} : { method: "POST", body: body instanceof File ? body : JSON.stringify(body) };
  const reply = await fetch(`/api/${address}`, sent).catch(() => null);
  if (!reply) throw new Error("geocarp is not running. Start it again with geocarp app, and use the page that it opens. The form and all saved plans are kept.");
  if (reply.status === 403) throw new Error(await reply.text());
  const content = await reply.json().catch(() => ({ error: "That failed. The terminal has the details." }));
  if (!reply.ok) throw Object.assign(new Error(content.error), { field: content.field });
  return content;
}

// Changes reach the server in the order in which they were made.
let last = Promise.resolve(), unsent = 0;
export function send(address, body = {}) {
  const sending = last.then(() => request(address, body)).finally(() => unsent--);
  unsent++;
  last = sending.catch(() => {});
  return sending;
}

export const allSent = () => !unsent;

export async function refresh() {
  const before = last;
  await last;
  const state = await request("state");
  if (unsent || before !== last) delete state.draft;  // the form has changed since
  await tell("state", Object.assign(known, state));
}

export const fileAddress = (path) => `/files/${path.split("/").map(encodeURIComponent).join("/")}`;
