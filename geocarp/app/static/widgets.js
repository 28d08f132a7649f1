// Small parts of the page. Users' text goes in through textContent only.

export const button = (textContent, onclick, more = {}) => element("button", { type: "button", textContent, onclick, ...more });

export function offer(select, choices, value) {
  select.replaceChildren(...choices.map(([own, textContent]) => element("option", { value: own, textContent })));
  if (choices.some(([own]) => String(own) === String(value))) select.value = value;
}

export const TABS = ["setup", "result", "saved"];
export const shownTab = () => TABS.find((name) => !byId(name).hidden);

export function showTab(shown) {
  for (const name of TABS) {
    byId(name).hidden = name !== shown;
    Object.assign(byId(`tab-${name}`), { ariaSelected: name === shown, tabIndex: name === shown ? 0 : -1 });
  }
  sessionStorage.setItem("tab", shown);
  document.dispatchEvent(new Event("tab"));
}

export function wireTabs() {
  TABS.forEach((name, at) => Object.assign(byId(`tab-${name}`), {
    onclick: () => showTab(name),
    onkeydown: ({ key }) => {
      const next = TABS[(at + TABS.length + ({ ArrowRight: 1, ArrowLeft: -1 }[key] ?? NaN)) % TABS.length];
      if (next) { showTab(next); byId(`tab-${next}`).focus(); }
    },
  }));
}
