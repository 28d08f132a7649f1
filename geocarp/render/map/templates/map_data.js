// Unpacking the plan, and finding things in it. Positions are Web Mercator, from 0 to 1.

const streetOf = (leg) => leg >> 2;
const isBackward = (leg) => (leg & 2) > 0;
const collects = (leg) => (leg & 1) > 0;
const toWorld = (latLng) => L.CRS.EPSG3857.latLngToPoint(latLng, 0).divideBy(256);
const toLatLng = (x, y) => L.CRS.EPSG3857.pointToLatLng(L.point(256 * x, 256 * y), 0);
const folded = (text) => text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").toLowerCase();

function unpack(plan) {
  unpackStreets(plan);
  unpackShifts(plan);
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
      const x = plan.x[point] = lon / plan.unitsPerDegree / 360 + 0.5;
      const sine = Math.sin(lat / plan.unitsPerDegree * Math.PI / 180);
      const y = plan.y[point] = 0.5 - Math.atanh(sine) / (2 * Math.PI);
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
      shift = { day: trip.day, truck: trip.truck, colour, capacity, trips: [] };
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
  for (const one of plan.shifts) one.centre = centreOf(plan, one.trips.flatMap((trip) => trip.served));
  plan.days = [...new Set(plan.shifts.map((one) => one.day))];
}

// The point of these streets that is nearest to their median.
function centreOf(plan, streets) {
  const points = streets.map((street) => (plan.first[street] + plan.first[street + 1]) >> 1);
  const median = (axis) => Float64Array.from(points, (point) => axis[point]).sort()[points.length >> 1];
  const x = median(plan.x), y = median(plan.y);
  const apart = (point) => Math.hypot(plan.x[point] - x, plan.y[point] - y);
  return points.reduce((best, point) => (apart(point) < apart(best) ? point : best));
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
