// The report's map. Users' text only ever goes into textContent.
"use strict";

const data = JSON.parse(document.getElementById("map-data").textContent);
const MOST_LABELS = 60;
const OUTLINES = {
  square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
  diamond: [[0, -1.3], [1.3, 0], [0, 1.3], [-1.3, 0]],
};

function element(tag, text = "", ...children) {
  const made = document.createElement(tag);
  made.textContent = text;
  made.append(...children);
  return made;
}

function traceMark(context, shape, x, y, radius) {
  context.beginPath();
  if (shape === "circle") context.arc(x, y, radius, 0, 2 * Math.PI);
  for (const [dx, dy] of OUTLINES[shape] ?? []) context.lineTo(x + dx * radius, y + dy * radius);
  context.closePath();
}

// Leaflet's canvas has circles only, and markers made of elements are slow in their thousands.
const Mark = L.CircleMarker.extend({
  _updatePath() {
    const renderer = this._renderer;
    if (!renderer._drawing || this._empty()) return;
    traceMark(renderer._ctx, this.options.shape, this._point.x, this._point.y, this._radius);
    renderer._fillStroke(renderer._ctx, this);
  },
});

document.getElementById("map-section").hidden = false;
const map = L.map("map", {
  crs: L.CRS.Simple,
  renderer: L.canvas({ tolerance: 3, padding: 0.3 }),
  attributionControl: false,
  minZoom: -14,
  maxZoom: Math.log2(data.closeUp) + 5,
  zoomSnap: 0.25,
});
map.createPane("boundary").style.zIndex = 300;
map.createPane("terrain").style.zIndex = 350;
const boundaryRenderer = L.canvas({ pane: "boundary", padding: 0.3 });
const showWholePlan = () => map.closePopup().fitBounds(data.view, { animate: false });
showWholePlan();
if (!data.isUnitless) L.control.scale({ imperial: false }).addTo(map);

function draw(layer, feature) {
  const style = { ...layer.style, ...feature.style, interactive: "title" in feature };
  if (layer === data.layers[0]) style.renderer = boundaryRenderer;
  if (layer.shape === "image") return L.imageOverlay(feature.image, feature.at, { pane: "terrain" });
  if (layer.shape === "area") return L.polygon(feature.at, style);
  if (layer.shape === "line") return L.polyline(feature.at, style);
  return new Mark(feature.at, { ...style, shape: layer.shape });
}

function describe(feature) {
  const rows = feature.rows.map(([name, text]) => element("tr", "", element("th", name), element("td", text)));
  return element("div", "", element("strong", feature.title), element("table", "", ...rows));
}

const pipes = data.layers.find((layer) => layer.role === "pipes")?.features ?? [];
const lit = L.layerGroup().addTo(map);

function light(feature) {
  if (shownPlan !== 1) return;
  const chosen = feature.keys ? [feature] : pipes.filter((pipe) => pipe.keys.includes(feature.lights));
  for (const pipe of chosen) {
    L.polyline(pipe.at, { color: "#f0e442", weight: 11, opacity: 0.8, interactive: false }).addTo(lit).bringToBack();
  }
}

function swatch({ shape, style }) {
  const canvas = Object.assign(element("canvas"), { width: 52, height: 40 });
  const context = canvas.getContext("2d");
  context.scale(2, 2);
  Object.assign(context, { strokeStyle: style.color, fillStyle: style.fillColor, lineWidth: style.weight, lineCap: "round" });
  if (shape === "line") {
    context.globalAlpha = style.opacity ?? 1;
    context.setLineDash(style.dashArray?.split(" ") ?? []);
    context.moveTo(2, 10);
    context.lineTo(24, 10);
  } else if (style.radius) {
    traceMark(context, shape, 13, 10, Math.min(style.radius, 7));
  } else {
    context.rect(2, 4, 22, 12);
  }
  context.stroke();
  context.globalAlpha = style.fillOpacity ?? 1;
  if (shape !== "line") context.fill();
  return canvas;
}

// From afar a corridor stands for its pipes; close up it fades, and they come to the front.
let isCloseUp = false;
function restack() {
  const top = isCloseUp ? "pipes" : "corridors";
  const rank = (layer) => (layer.style.radius ? 3 : layer.role === top ? 2 : layer.role ? 1 : 0);
  for (const layer of [...data.layers].sort((one, other) => rank(one) - rank(other))) {
    if (layer.role === "corridors") layer.group.setStyle({ opacity: isCloseUp ? 0.2 : 1 });
    if (layer.role === "pipes") layer.group.setStyle({ opacity: isCloseUp ? 1 : 0.35 });
    if (map.hasLayer(layer.group)) layer.group.bringToFront();
  }
}

let shownPlan = 1;
const isOnOffer = (layer) => (layer.plan ?? shownPlan) === shownPlan;
function showLayers() {
  for (const layer of data.layers) {
    layer.entry.hidden = !isOnOffer(layer);
    if (isOnOffer(layer) && layer.box.checked) layer.group.addTo(map);
    else layer.group.remove();
  }
  for (const part of document.querySelectorAll("[data-plan]")) {
    part.classList.toggle("shown", Number(part.dataset.plan) === shownPlan);
  }
  restack();
}

const named = [];
for (const layer of data.layers) {
  layer.group = L.featureGroup();
  for (const feature of layer.features) {
    const drawn = draw(layer, feature).addTo(layer.group);
    if (!feature.title) continue;
    drawn.bindPopup(() => describe(feature)).on("popupopen", () => light(feature));
    if (feature.name) named.push({ name: feature.name, layer, drawn });
    if (feature.name && layer.style.radius >= 7 && layer.features.length <= MOST_LABELS) {
      const label = { permanent: true, direction: "right", offset: [4, 0], className: "name" };
      drawn.bindTooltip(element("span", feature.name), label);
    }
  }
  layer.box = Object.assign(element("input"), { type: "checkbox", checked: !layer.isOff });
  layer.box.addEventListener("change", showLayers);
  layer.entry = element("label", "", layer.box, swatch(layer), element("span", layer.label));
  document.getElementById("layers").prepend(layer.entry);
}
showLayers();

for (const part of document.querySelectorAll("[data-plan]")) {
  part.addEventListener("click", () => {
    shownPlan = Number(part.dataset.plan);
    map.closePopup();
    showLayers();
    document.getElementById("map").scrollIntoView({ block: "nearest" });
  });
}

// Marks shrink from afar, where a large field's wells would cover its lines.
function resizeMarks() {
  const scale = Math.min(1, Math.max(0.5, 1 + (map.getZoom() + 5) / 4));
  for (const { group, style } of data.layers) {
    if (style.radius) group.eachLayer((mark) => mark.setRadius(style.radius * scale));
  }
}
resizeMarks();

map.on("popupclose", () => lit.clearLayers());
map.on("zoomend", () => {
  const was = isCloseUp;
  isCloseUp = 2 ** map.getZoom() >= data.closeUp / 2;
  if (isCloseUp !== was) restack();
  resizeMarks();
});
map.on("mousemove", ({ latlng }) => {
  const [east, north] = [latlng.lng + data.origin[0], latlng.lat + data.origin[1]];
  document.getElementById("position").textContent = `E ${east.toFixed(0)}, N ${north.toFixed(0)}`;
});
document.getElementById("whole").addEventListener("click", showWholePlan);

for (const value of new Set(named.map(({ name }) => name))) {
  document.getElementById("names").append(Object.assign(element("option"), { value }));
}
document.getElementById("search").addEventListener("change", ({ target }) => {
  const found = named.findLast(({ name, layer }) => name === target.value.trim() && isOnOffer(layer));
  if (!found) return;
  if (!found.layer.box.checked) found.layer.box.click();
  map.setView(found.drawn.getLatLng(), Math.max(map.getZoom(), -3), { animate: false });
  found.drawn.openPopup();
});
