// The map: what lies on it, and the tools that take points and shapes from a pointer or the keyboard.

export const map = L.map("map", { zoomSnap: 0.25, maxZoom: 20, zoomControl: false, doubleClickZoom: false, keyboardPanDelta: 40 }).setView([20, 0], 2);
L.control.zoom({ position: "topright" }).addTo(map);
L.control.scale({ imperial: false }).addTo(map);
creditMap(map);

const layers = L.layerGroup().addTo(map), sketch = L.polygon([], { color: "#0b5c8a", weight: 2, dashArray: "5 4", fillOpacity: 0.08, interactive: false }).addTo(map);
const DRAG_PIXELS = 6;
let scene = null, tool = null, corners = [], stroke = null;

// After a reload, the map goes back to where it was, if that is within what it has just framed.
let place = JSON.parse(sessionStorage.getItem("place"));
window.addEventListener("pagehide", () => sessionStorage.setItem("place", JSON.stringify([map.getCenter(), map.getZoom()])));

export function returnToPlace() {
  if (place && map.getBounds().contains(place[0]) && place[1] > map.getZoom()) map.setView(...place, { animate: false });
  place = null;
}

// A scene has its `layers`, and may answer `pick` and `hover`.
export function stage(next) {
  if (next === scene) return;
  endTool();
  layers.clearLayers();
  scene = next;
  scene?.layers.forEach((layer) => layers.addLayer(layer));
  byId("welcome").hidden = Boolean(scene);
}

// A tool has a `hint`, and takes one `point`, or a `shape`. With `freehand`, dragging draws.
export function useTool(next) {
  endTool();
  tool = next;
  Object.assign(byId("tool-hint"), { textContent: tool.hint });
  byId("tool").hidden = false;
  byId("tool-finish").hidden = !tool.shape;
  if (tool.freehand) map.dragging.disable();
  map.getContainer().classList.add("drawing");
  map.getContainer().focus();
  draw([]);
}

export function endTool() {
  tool = stroke = null;
  byId("tool").hidden = true;
  map.dragging.enable();
  map.getContainer().classList.remove("drawing");
  draw([]);
}

function draw(points) {
  sketch.setLatLngs(corners = points);
  byId("tool-finish").disabled = corners.length < 3;
}

function finish() {
  const [own, ring] = [tool, corners];
  if (!own?.shape || ring.length < 3) return;
  endTool();
  own.shape(ring);
}

function take(event) {
  if (!tool) return scene?.pick?.(event);
  if (tool.point) {
    const { point } = tool;
    endTool();
    return point(event.latlng);
  }
  const near = (corner) => corner && map.latLngToContainerPoint(corner).distanceTo(map.latLngToContainerPoint(event.latlng)) < DRAG_PIXELS;
  if (near(corners[0]) || near(corners.at(-1))) finish();
  else draw([...corners, event.latlng]);
}

const container = map.getContainer();
let drew = false;
map.on("click", (event) => drew || take(event));
map.on("mousemove", (event) => tool || scene?.hover?.(event));
map.on("mouseout movestart", () => showHover(""));
container.addEventListener("pointerdown", (event) => {
  drew = false;
  if (tool?.freehand && !corners.length && !event.target.closest(".leaflet-control")) stroke = [map.mouseEventToContainerPoint(event)];
});
container.addEventListener("pointermove", (event) => {
  const point = map.mouseEventToContainerPoint(event);
  if (!stroke || point.distanceTo(stroke.at(-1)) < DRAG_PIXELS) return;
  stroke.push(point);
  draw(stroke.map((one) => map.containerPointToLatLng(one)));
});
document.addEventListener("pointerup", () => {
  if (stroke?.length > 3) { drew = true; finish(); } else if (stroke) draw([]);
  stroke = null;
});
container.addEventListener("keydown", (event) => {
  if (event.key !== "Enter" || event.target !== container) return;
  const box = container.getBoundingClientRect();
  event.preventDefault();
  take({ latlng: map.getCenter(), originalEvent: { clientX: box.x + box.width / 2, clientY: box.y + box.height / 2 } });
});
byId("tool-finish").onclick = finish;
byId("tool-cancel").onclick = endTool;
document.addEventListener("keydown", ({ key }) => { if (key === "Escape") (tool ? endTool : scene?.escape)?.(); });
