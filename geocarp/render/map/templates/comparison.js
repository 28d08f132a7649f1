// Two maps that move together. All days are coloured by day; one day, by truck.

function colourAlike(plans, day) {
  const [before, after] = plans, sameTrucks = Object.keys(after.trucks).every((truck) => truck in before.trucks);
  for (const plan of plans) {
    for (const shift of plan.shifts) {
      const byDay = day === null && plan.dayColours[shift.day];
      shift.colour = byDay || (sameTrucks ? before : plan).trucks[shift.truck][0];
    }
    for (const piece of plan.territories) piece.colour = piece.shift.colour;
  }
}

function start(plans, marked) {
  const days = [...new Set(plans.flatMap((plan) => plan.days))].sort((one, other) => one - other);
  const shared = { day: null, shift: null, trips: () => [] }, sheets = [];
  const everything = plans.map((plan) => boundsOf(plan, plan.servedBy.keys())).reduce((one, other) => one.extend(other));
  const outline = (pen) => {
    const streets = marked[byId("marked").value] ?? [];
    pen.streets(streets, "#111", pen.width + 5);
    pen.streets(streets, "#ffe14d", pen.width + 3);
  };
  colourAlike(plans, null);
  const maps = plans.map((plan, side) => {
    const map = L.map(["before", "after"][side], { zoomSnap: 0.25, maxZoom: 20 }).fitBounds(everything, { padding: [12, 12], maxZoom: 18 });
    const view = Object.create(shared);
    view.shifts = () => plan.shifts.filter((shift) => view.day === null || shift.day === view.day);
    if (plans.every((one) => !one.busy)) plan.streetZoom = Math.min(plan.streetZoom, map.getZoom());
    plan.busy ||= plan.days.length > 1;  // no arrows and empty drives, which would hide the changes
    const near = (pen) => nearness(plan, pen.zoom) > 0.5;  // from afar, territories would hide the outline
    sheets.push(...[
      new Sheet(plans[1], (pen) => near(pen) && outline(pen)),
      new Sheet(plan, (pen) => paintOverview(pen, plan, view)),
      new Sheet(plans[1], (pen) => near(pen) || outline(pen)),
    ].map((sheet) => sheet.addTo(map)));
    creditMap(map);
    fixtures(plan).addTo(map);
    map.on("mousemove", (event) => {
      const reach = 8 / (256 * 2 ** map.getZoom()), found = plans.map((one) => streetAt(one, toWorld(event.latlng), reach));
      const who = (one, at) => one.servedBy.get(found[at])?.map(({ shift }) => shiftLabel(one, shift))[0] ?? "not collected";
      showHover(found[side] < 0 ? "" : `${nameOf(plan, found[side])}\nBefore: ${who(plans[0], 0)}\nAfter: ${who(plans[1], 1)}`, event);
    });
    map.on("mouseout movestart", () => showHover(""));
    return map;
  });
  let following = false;
  maps.forEach((map, side) => map.on("moveend", () => {
    if (following) return;
    following = true;
    maps[1 - side].setView(map.getCenter(), map.getZoom(), { reset: true });
    following = false;
  }));
  const show = (day) => {
    shared.day = day;
    colourAlike(plans, day);
    for (const button of byId("days").children) button.ariaPressed = button.day === day;
    sheets.forEach((sheet) => sheet.redraw());
  };
  for (const day of days.length > 1 ? [null, ...days] : []) {
    const textContent = day ? dayLabel(plans[+plans[1].days.includes(day)], day) : "All days";
    byId("days").append(element("button", { type: "button", textContent, day, ariaPressed: !day, onclick: () => show(day) }));
  }
  byId("marked").onchange = () => show(shared.day);
  document.body.dataset.ready = "true";
}
