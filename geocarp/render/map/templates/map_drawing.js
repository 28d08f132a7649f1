// Drawing on canvases. A city has too many streets for one Leaflet object each.

const MARGIN = 0.15;  // of the window, drawn beyond each edge so that a short drag shows no gap

const Sheet = L.Layer.extend({
  initialize(plan, paint) { this.plan = plan; this.paint = paint; },
  onAdd() {
    this.canvas = L.DomUtil.create("canvas", "leaflet-zoom-animated", this.getPane());
    this.canvas.style.pointerEvents = "none";
    this.redraw();
  },
  onRemove() { this.canvas.remove(); },
  getEvents() { return { moveend: this.redraw, resize: this.redraw, zoomanim: this.stretch, zoom: this.stretch }; },
  stretch({ zoom = this._map.getZoom(), center = this._map.getCenter() }) {
    const map = this._map;
    const corner = map.project(this.corner, zoom).subtract(map.project(center, zoom))
      .add(map.containerPointToLayerPoint(map.getSize().divideBy(2)));
    L.DomUtil.setTransform(this.canvas, corner, map.getZoomScale(zoom, this.zoom));
  },
  redraw() {
    const map = this._map, density = window.devicePixelRatio || 1;
    if (!map) return;
    const corner = map.containerPointToLayerPoint(map.getSize().multiplyBy(-MARGIN)).round();
    const size = map.getSize().multiplyBy(1 + 2 * MARGIN).round();
    this.corner = map.layerPointToLatLng(corner);
    this.zoom = map.getZoom();
    L.DomUtil.setPosition(this.canvas, corner);
    Object.assign(this.canvas, { width: size.x * density, height: size.y * density });
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    const context = this.canvas.getContext("2d");
    context.scale(density, density);
    this.paint(new Pen(this.plan, context, this.zoom, corner.add(map.getPixelOrigin()), size));
  },
});

class Pen {
  constructor(plan, context, zoom, origin, size) {
    const scale = 256 * 2 ** zoom;
    Object.assign(this, { plan, context, zoom, origin, scale, size });
    this.window = [origin.x / scale, origin.y / scale, (origin.x + size.x) / scale, (origin.y + size.y) / scale];
    this.width = Math.min(6, Math.max(1, (zoom - 11.5) * 0.85));
    this.taken = new Set();
    this.boxes = [];
    context.lineJoin = "round";
  }

  at(point) { return [this.plan.x[point] * this.scale - this.origin.x, this.plan.y[point] * this.scale - this.origin.y]; }

  spot(x, y) { return [x * this.scale - this.origin.x, y * this.scale - this.origin.y]; }

  // Begins a path of these flat lists of x and y. Returns whether any of it may be in view.
  path(rings) {
    const { context, scale, origin, size } = this;
    let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
    context.beginPath();
    for (const ring of rings) {
      for (let k = 0; k < ring.length; k += 2) {
        const x = ring[k] * scale - origin.x, y = ring[k + 1] * scale - origin.y;
        if (k) context.lineTo(x, y); else context.moveTo(x, y);
        left = Math.min(left, x); right = Math.max(right, x);
        top = Math.min(top, y); bottom = Math.max(bottom, y);
      }
    }
    return right > 0 && bottom > 0 && left < size.x && top < size.y;
  }

  shows(street) { return overlaps(this.plan, street, this.window[0], this.window[1], this.window[2], this.window[3]); }

  // A leg's points as driven, moved `aside` pixels to the side of the road that traffic keeps to.
  trace(leg, aside) {
    const street = streetOf(leg), points = [];
    for (let k = this.plan.first[street]; k < this.plan.first[street + 1]; k++) points.push(this.at(k));
    if (isBackward(leg)) points.reverse();
    if (!aside) return points;
    return points.map(([x, y], k) => {
      const [x0, y0] = points[Math.max(0, k - 1)], [x1, y1] = points[Math.min(points.length - 1, k + 1)];
      const shift = (this.plan.keepLeft ? -aside : aside) / (Math.hypot(x1 - x0, y1 - y0) || 1);
      return [x - (y1 - y0) * shift, y + (x1 - x0) * shift];
    });
  }

  style(colour, width, dash = [], cap = dash.length ? "butt" : "round") {
    Object.assign(this.context, { strokeStyle: colour, lineWidth: width, lineCap: cap });
    this.context.setLineDash(dash);
  }

  streets(streets, ...style) {
    const { context, plan, scale, origin } = this;
    this.style(...style);
    let count = 0;
    context.beginPath();
    for (const street of streets) {
      if (!this.shows(street)) continue;
      let lastX = Infinity, lastY = Infinity;
      for (let first = plan.first[street], last = plan.first[street + 1] - 1, k = first; k <= last; k++) {
        const x = plan.x[k] * scale - origin.x, y = plan.y[k] * scale - origin.y;
        if (k === first) context.moveTo(x, y);
        else if (k === last || Math.abs(x - lastX) + Math.abs(y - lastY) > 2) context.lineTo(x, y);
        else continue;
        lastX = x; lastY = y;
      }
      if (++count % 40 === 0) { context.stroke(); context.beginPath(); }  // long paths are slow
    }
    context.stroke();
  }

  // Empty driving, dashed and beside the street, so that it shows where the street is also served.
  drives(legs, colour) {
    const context = this.context;
    this.style(colour, Math.max(1.4, this.width * 0.45), [6, 4]);
    context.beginPath();
    let going = false;
    for (const leg of legs) {
      if (collects(leg) || !this.shows(streetOf(leg))) { going = false; continue; }
      for (const [x, y] of this.trace(leg, this.width + 1)) {
        if (going) context.lineTo(x, y); else context.moveTo(x, y);
        going = true;
      }
    }
    context.stroke();
  }

  // Whether a spot is free of other marks; if so it is taken.
  claim(x, y, spacing) {
    const column = Math.round(x / spacing), row = Math.round(y / spacing);
    const cells = [[0, 0], [1, 0], [0, 1], [1, 1]].map(([dx, dy]) => `${spacing} ${column + dx} ${row + dy}`);
    if (cells.some((cell) => this.taken.has(cell))) return false;
    cells.forEach((cell) => this.taken.add(cell));
    return true;
  }

  arrows(legs, colour, spacing) {
    const context = this.context;
    this.style("#fff", 1.5);
    context.fillStyle = colour;
    for (const leg of [...legs.filter(collects), ...legs.filter((one) => !collects(one))]) {
      if (!this.shows(streetOf(leg))) continue;
      const points = this.trace(leg, collects(leg) ? 0 : this.width + 1);
      const span = (k) => Math.hypot(points[k][0] - points[k - 1][0], points[k][1] - points[k - 1][1]);
      let longest = 1;
      for (let k = 2; k < points.length; k++) if (span(k) > span(longest)) longest = k;
      const [x0, y0] = points[longest - 1], [x1, y1] = points[longest], x = (x0 + x1) / 2, y = (y0 + y1) / 2;
      if (span(longest) < 12 || !this.claim(x, y, spacing)) continue;
      const size = (collects(leg) ? 3 : 2) + this.width * (collects(leg) ? 0.9 : 0.5);
      const dx = (x1 - x0) / span(longest) * size, dy = (y1 - y0) / span(longest) * size;
      context.beginPath();
      context.moveTo(x + dx, y + dy);
      context.lineTo(x - dx - dy * 0.8, y - dy + dx * 0.8);
      context.lineTo(x - dx + dy * 0.8, y - dy - dx * 0.8);
      context.closePath();
      context.stroke();
      context.fill();
    }
  }

  // Whether a box round a spot is in view and clear of other text; if so it is taken.
  room([x, y], width, height) {
    const clear = x > 0 && y > 0 && x < this.size.x && y < this.size.y && this.boxes.every(
      (box) => 2 * Math.abs(box.x - x) > box.width + width || 2 * Math.abs(box.y - y) > box.height + height);
    if (clear) this.boxes.push({ x, y, width, height });
    return clear;
  }

  label(spot, text, font, colour, angle = 0) {
    const context = this.context;
    Object.assign(context, { font: `${font} system-ui, sans-serif`, textAlign: "center", textBaseline: "middle" });
    const width = context.measureText(text).width;
    if (!this.room(spot, 14 + width * Math.cos(angle), 16 + width * Math.abs(Math.sin(angle)))) return false;
    context.save();
    context.translate(...spot);
    context.rotate(angle);
    this.style("#ffffffe0", 3.5);
    context.strokeText(text, 0, 0);
    context.fillStyle = colour;
    context.fillText(text, 0, 0);
    context.restore();
    return true;
  }

  badge([x, y], text, colour, always = true) {
    const context = this.context, small = this.plan.busy && !always;
    const height = small ? 15 : 20, width = Math.max(height, (small ? 6 : 8) + (/\D/.test(text) ? 7 : 6.2) * text.length);
    if (!this.room([x, y], width + 4, height + 4) && !always) return false;
    this.style(colour, small ? 1.2 : 2.5);
    context.beginPath();
    context.roundRect(x - width / 2, y - height / 2, width, height, height / 2);
    context.fillStyle = "#fff";
    context.fill();
    context.stroke();
    Object.assign(context, { fillStyle: "#111", font: `600 ${small ? 10 : 11}px system-ui`, textAlign: "center", textBaseline: "middle" });
    context.fillText(text, x, y + 0.5);
    return true;
  }
}

function paintRoads(pen, plan, shifts) {
  const shown = new Set(shifts);
  const plain = [];
  for (let street = 0; street < plan.sizes.length; street++) {
    if (pen.shows(street) && !shown.has(plan.servedBy.get(street)?.[0].shift)) plain.push(street);
  }
  pen.streets(plain, "#c9cdd2", Math.max(0.7, pen.width * 0.45), [], "butt");
}

function paintOverview(pen, plan, view) {
  const shifts = view.shifts(), trips = shifts.flatMap((shift) => shift.trips), context = pen.context;
  const picked = view.trips().length > 0, detailed = !plan.busy && !picked, near = nearness(plan, pen.zoom);
  paintTerritories(pen, plan, view);
  paintWater(pen, plan);
  context.globalAlpha = near;
  if (near) paintRoads(pen, plan, picked ? [] : shifts);
  context.globalAlpha = 1;
  paintMainRoads(pen, plan);
  if (near && !picked) {
    context.globalAlpha = 0.75 * near;
    if (detailed) for (const trip of trips) pen.drives(trip.legs, trip.shift.colour);
    context.globalAlpha = near;
    for (const trip of trips) pen.streets(trip.served, trip.shift.colour, pen.width);
    if (detailed) for (const trip of trips) pen.arrows(trip.legs, trip.shift.colour, 26);
    context.globalAlpha = 1;
  }
  pen.streets(plan.reasons.keys(), picked ? "#888" : "#111", Math.max(1.5, pen.width * 0.8), [0.1, pen.width + 2], "round");
  paintNames(pen, plan, view);
}

function paintPicked(pen, plan, view) {
  pen.streets(view.found, "#ffe14d", pen.width + 6);
  pen.streets(view.found, "#111", Math.max(1, pen.width * 0.4));
  const legs = view.trips().flatMap((trip) => trip.legs);
  if (!legs.length) return;
  const colour = view.shift.colour, done = legs.slice(0, view.step ?? legs.length);
  pen.width = Math.max(2.5, pen.width);
  for (const [some, opacity] of done.length < legs.length ? [[legs, 0.22], [done, 1]] : [[legs, 1]]) {
    pen.context.globalAlpha = opacity;
    pen.drives(some, colour);
    pen.streets(some.filter(collects).map(streetOf), colour, pen.width);
  }
  pen.arrows(done, colour, 16);
  if (view.step === null) return;
  pen.streets(done.slice(-1).map(streetOf), "#111", pen.width * 0.5);
  pen.badge(done.length ? pen.trace(done.at(-1), 0).at(-1) : pen.trace(legs[0], 0)[0], badgeOf(view.shift), "#111");
}
