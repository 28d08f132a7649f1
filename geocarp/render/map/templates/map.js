// What is shown, and how the map, the panel and the pointer change it.

class View {
  constructor(map, plan) {
    Object.assign(this, { map, plan, day: plan.days.length > 1 ? plan.days[0] : null });
    Object.assign(this, { shift: null, trip: null, step: null, found: [], sheets: [] });
  }

  shifts() { return this.plan.shifts.filter((shift) => this.day === null || shift.day === this.day); }

  trips() { return this.trip ? [this.trip] : this.shift?.trips ?? []; }

  pick(shift, trip = null, move = true) {
    Object.assign(this, { shift, trip, step: null, found: [] });
    if (shift && this.day !== null) this.day = shift.day;
    updatePanel(this.plan, this);
    updateStepper(this.plan, this);
    if (!move) return this.sheets.forEach((sheet) => sheet.redraw());
    const streets = shift
      ? this.trips().flatMap((one) => one.legs.map(streetOf))
      : this.shifts().flatMap((one) => one.trips).flatMap((one) => one.served);
    const bounds = boundsOf(this.plan, streets);
    if (!shift) this.plan.sites.forEach(([, lat, lon]) => bounds.extend([lat, lon]));
    this.frame(bounds);
  }

  frame(bounds) {
    const top = byId("stepper").hidden ? 30 : 110;
    // `reset` always ends in a move event, and so in one fresh drawing.
    this.map.fitBounds(bounds, { paddingTopLeft: [20, top], paddingBottomRight: [20, 24], maxZoom: 18, reset: true });
  }

  showDay(day) { this.day = day; this.pick(null); }

  find(streets) {
    const shift = this.plan.servedBy.get(streets[0])?.[0].shift;
    if (shift && this.day !== null) this.day = shift.day;
    this.pick(null, null, false);
    this.found = streets;
    this.frame(boundsOf(this.plan, streets));
  }

  stepTo(step) {
    const legs = this.trips().flatMap((trip) => trip.legs);
    this.step = Math.max(0, Math.min(legs.length, step));
    updateStepper(this.plan, this);
    const spot = boundsOf(this.plan, [streetOf(legs[Math.max(0, this.step - 1)])]).getCenter();
    if (!this.map.getBounds().contains(spot)) this.map.panTo(spot, { animate: false });
    this.sheets.at(-1).redraw();
  }
}

// Tells what is under the pointer. Its shift is null for nothing at all, undefined for a street with none.
function describeAt(view, event, pixels) {
  const { map, plan } = view, point = toWorld(event.latlng), far = nearness(plan, map.getZoom()) < 0.5;
  const piece = far ? territoryAt(shownTerritories(plan, view), point) : undefined;
  const street = piece ? -1 : streetAt(plan, point, pixels / (256 * 2 ** map.getZoom()));
  const shift = piece ? piece.shift : street < 0 ? null : plan.servedBy.get(street)?.[0].shift;
  const text = shift && piece ? `${shiftLabel(plan, shift)}\n${figures(shift.trips)}` : piece?.label;
  map.getContainer().style.cursor = shift ? "pointer" : "";
  showHover(text ?? (street < 0 ? "" : describeStreet(plan, street)), event);
  return { street, shift };
}

function followPointer(map, view) {
  map.on("mousemove", (event) => describeAt(view, event, 8));
  map.on("mouseout movestart", () => showHover(""));
  map.on("click", (event) => {
    const { shift } = describeAt(view, event, 14);
    if (shift !== undefined && shift !== view.shift) view.pick(shift, null, false);
  });
  document.addEventListener("keydown", (event) => { if (event.key === "Escape") view.pick(null, null, false); });
}

const backgroundTiles = () => L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", { maxNativeZoom: 19, maxZoom: 20, opacity: 0.55 });

function offerBackground(map) {
  const tiles = backgroundTiles();
  tiles.on("tileerror", () => { byId("tile-trouble").hidden = false; });
  byId("tiles").onchange = ({ target }) => {
    byId("tile-trouble").hidden = true;
    if (target.checked) tiles.addTo(map); else tiles.remove();
  };
}

function start(map, plan) {
  const view = new View(map, plan);
  map.setMaxZoom(20);
  buildPanel(plan, view);
  view.pick(null);
  if (!plan.busy) plan.streetZoom = Math.min(plan.streetZoom, map.getZoom());  // a few trucks open as streets
  view.sheets = [paintOverview, paintPicked].map((paint) => new Sheet(plan, (pen) => paint(pen, plan, view)).addTo(map));
  creditMap(map);
  fixtures(plan).addTo(map);
  followPointer(map, view);
  offerBackground(map);
  byId("fold").onclick = ({ target }) => {
    target.ariaExpanded = !document.body.classList.toggle("folded");
    map.invalidateSize();
  };
  document.body.dataset.ready = "true";
}
