// Unpacking the plan, and finding things in it. Positions are Web Mercator, from 0 to 1.

const streetOf = (leg) => leg >> 2;
const isBackward = (leg) => (leg & 2) > 0;
const collects = (leg) => (leg & 1) > 0;
const toWorld = (latLng) => L.CRS.EPSG3857.latLngToPoint(latLng, 0).divideBy(256);
const worldX = (lon) => lon / 360 + 0.5;
const worldY = (lat) => 0.5 - Math.atanh(Math.sin(lat * Math.PI / 180)) / (2 * Math.PI);
const toLatLng = (x, y) => L.CRS.EPSG3857.pointToLatLng(L.point(256 * x, 256 * y), 0);
const inWorld = (degrees) => degrees.map((value, k) => (k & 1 ? worldY(value) : worldX(value)));
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

const dayLabel = (plan, day) => plan.dayNames[day] ?? `Day ${day}`;
const badgeOf = ({ name, truck }) => (name.length > 16 ? `…${name.slice(-15)}` : name || String(truck));

function unpack(plan) {
  unpackStreets(plan);
  unpackShifts(plan);
  unpackScenery(plan);
  unpackTerritories(plan);
  plan.reasons = new Map(plan.unserved);
  return plan;
}

function unpackStreets(plan) {
  const count = plan.sizes.length;
  plan.first = new Int32Array(count + 1);
  plan.x = new Float64Array(plan.steps.length / 2);
  plan.y = new Float64Array(plan.steps.length / 2);
  plan.box = new Float64Array(4 * count);
  let lon = 0, lat = 0, point = 0;
  for (let street = 0; street < count; street++) {
    let left = 2, top = 2, right = -1, bottom = -1;
    for (let k = 0; k < plan.sizes[street]; k++, point++) {
      lon += plan.steps[2 * point];
      lat += plan.steps[2 * point + 1];
      const x = plan.x[point] = worldX(lon / plan.unitsPerDegree);
      const y = plan.y[point] = worldY(lat / plan.unitsPerDegree);
      left = Math.min(left, x); right = Math.max(right, x);
      top = Math.min(top, y); bottom = Math.max(bottom, y);
    }
    plan.box.set([left, top, right, bottom], 4 * street);
    plan.first[street + 1] = point;
  }
}

function unpackShifts(plan) {
  plan.shifts = [];
  plan.servedBy = new Map();
  let offset = 0, shift = null;
  for (const trip of plan.trips) {
    if (!shift || shift.day !== trip.day || shift.truck !== trip.truck) {
      const [colour, capacity] = plan.trucks[trip.truck];
      const [name, details] = plan.shiftNames[plan.shifts.length];
      shift = { day: trip.day, truck: trip.truck, name, details, colour, capacity, trips: [] };
      plan.shifts.push(shift);
    }
    trip.firstLeg = offset;
    trip.seconds = plan.legSeconds.slice(offset, offset + trip.legs);
    trip.legs = plan.legs.slice(offset, offset += trip.legs);
    trip.served = trip.legs.filter(collects).map(streetOf);
    trip.shift = shift;
    trip.startMinutes = shift.trips.reduce((sum, earlier) => sum + earlier.minutes, 0);
    shift.trips.push(trip);
    for (const street of trip.served) plan.servedBy.set(street, [...plan.servedBy.get(street) ?? [], trip]);
  }
  for (const one of plan.shifts) {
    const sum = (key) => one.trips.reduce((total, trip) => total + trip[key], 0);
    Object.assign(one, { minutes: sum("minutes"), metres: sum("length_m"), kg: sum("demand_kg") });
    one.fullness = one.kg / one.capacity / one.trips.length;
  }
  plan.days = [...new Set(plan.shifts.map((one) => one.day))];
}

function unpackTerritories(plan) {
  for (const piece of [...plan.territories, ...plan.dayTerritories]) {
    Object.assign(piece, { rings: piece.rings.map(inWorld), centre: inWorld(piece.centre) });
  }
  for (const piece of plan.territories) {
    const shift = plan.shifts[piece.owner];
    Object.assign(piece, { shift, colour: shift.colour, label: badgeOf(shift) });
  }
  for (const piece of plan.dayTerritories) Object.assign(piece, { colour: plan.dayColours[piece.owner], label: dayLabel(plan, piece.owner) });
}

function unpackScenery(plan) {
  for (const shape of plan.water) shape.rings = shape.rings.map(inWorld);
  plan.places = plan.places.map(([name, rank, lon, lat]) => [name, rank, worldX(lon), worldY(lat)]);
  const longestFirst = (streets) => streets.filter((street) => plan.names[plan.name[street]])
    .sort((one, other) => plan.metres[other] - plan.metres[one]);
  plan.namedMainRoads = longestFirst(plan.mainRoads.flat());
  plan.namedRoads = longestFirst([...plan.sizes.keys()]);
  plan.worldPerMetre = 1 / (40_030_000 * Math.cos(plan.steps[1] / plan.unitsPerDegree * Math.PI / 180));
  plan.streetZoom = Math.log2(1 / (256 * plan.worldPerMetre * 10));  // where a pixel is 10 m
}

// The territory that holds a point, if any.
function territoryAt(pieces, { x, y }) {
  return pieces.find(({ rings }) => encloses(rings, x, y));
}

function encloses(rings, x, y) {
  return rings.reduce((inside, ring) => {
    for (let k = 2; k < ring.length; k += 2) {
      const [x0, y0, x1, y1] = [ring[k - 2], ring[k - 1], ring[k], ring[k + 1]];
      if ((y0 > y) !== (y1 > y) && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0)) inside = !inside;
    }
    return inside;
  }, false);
}

function boundsOf(plan, streets) {
  let left = 2, top = 2, right = -1, bottom = -1;
  for (const street of streets) {
    left = Math.min(left, plan.box[4 * street]); top = Math.min(top, plan.box[4 * street + 1]);
    right = Math.max(right, plan.box[4 * street + 2]); bottom = Math.max(bottom, plan.box[4 * street + 3]);
  }
  return L.latLngBounds(toLatLng(left, top), toLatLng(right, bottom));
}

function overlaps(plan, street, left, top, right, bottom) {
  const box = plan.box, at = 4 * street;
  return box[at] <= right && box[at + 2] >= left && box[at + 1] <= bottom && box[at + 3] >= top;
}

// The street nearest to a point within reach, or -1.
function streetAt(plan, point, reach) {
  let nearest = -1, least = reach;
  for (let street = 0; street < plan.sizes.length; street++) {
    if (!overlaps(plan, street, point.x - reach, point.y - reach, point.x + reach, point.y + reach)) continue;
    for (let k = plan.first[street] + 1; k < plan.first[street + 1]; k++) {
      const apart = L.LineUtil.pointToSegmentDistance(
        point, L.point(plan.x[k - 1], plan.y[k - 1]), L.point(plan.x[k], plan.y[k]));
      if (apart < least) { nearest = street; least = apart; }
    }
  }
  return nearest;
}

const nameOf = (plan, street) => plan.names[plan.name[street]] || "Unnamed street";
