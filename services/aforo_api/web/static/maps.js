// Leaflet maps, with or without base tiles, and the stored wells on them.

import { root, send } from "./api.js";
import { element } from "./elements.js";

const MOST_LABELS = 40;
// One unit is one metre, so the scale bar holds.
const LOCAL = { crs: L.CRS.Simple, minZoom: -12, maxZoom: 6 };

/** Of labels that would overlap, the first stays: names before the values of contours. */
function hideCrowdedLabels(container) {
  const labels = [".label:not(.contour)", ".contour"].flatMap((kind) => [...container.querySelectorAll(kind)]);
  const kept = [];
  for (const label of labels) {
    const box = label.getBoundingClientRect();
    const overlaps = (other) =>
      box.left < other.right && other.left < box.right && box.top < other.bottom && other.top < box.bottom;
    if (!label.classList.toggle("crowded", kept.some(overlaps))) kept.push(box);
  }
}

export function newMap(container, isLocal = false) {
  const options = { zoomSnap: 0.25, maxZoom: 21, zoomAnimation: false, ...(isLocal && LOCAL) };
  const map = L.map(container, options);
  map.attributionControl.setPrefix(false);
  map.on("moveend tooltipopen", () => requestAnimationFrame(() => hideCrowdedLabels(container)));
  L.control.scale({ imperial: false }).addTo(map);
  const { tiles, tileCredit } = document.body.dataset;
  if (tiles && !isLocal) {
    const attribution = element("span", {}, tileCredit).innerHTML;
    L.tileLayer(tiles, { attribution, maxNativeZoom: 18, maxZoom: 21 }).addTo(map);
  }
  return map;
}

/** Leaflet takes a string for markup, so text goes in as an element. */
export function labelled(layer, text, options = {}) {
  const defaults = { permanent: true, direction: "right", className: "label", offset: [6, 0] };
  return layer.bindTooltip(element("span", {}, text), { ...defaults, ...options });
}

export const pin = (kind) => L.divIcon({ className: `pin ${kind}`, iconSize: [16, 16] });

function boxOf(map) {
  const view = map.getBounds();
  const longitude = (degrees) => L.Util.wrapNum(degrees, [-180, 180], true);
  const latitude = (degrees) => Math.max(-90, Math.min(90, degrees));
  const [west, east] =
    view.getEast() - view.getWest() >= 360
      ? [-180, 180]
      : [longitude(view.getWest()), longitude(view.getEast())];
  return [west, latitude(view.getSouth()), east, latitude(view.getNorth())].join();
}

/** Keeps the stored wells that are in view on the map. */
export function showStoredWells(map, onChoose, words = "") {
  const note = document.getElementById("map-note");
  const shown = new Map();
  let turns = 0;
  async function refresh() {
    const turn = ++turns;
    const query = new URLSearchParams({ bbox: boxOf(map), q: words });
    const { wells, complete } = await send("GET", `${root}/places?${query}`);
    if (turn !== turns) return;
    const permanent = wells.length <= MOST_LABELS;
    const wanted = new Map(wells.map((well) => [`${well.id} ${permanent}`, well]));
    // Markers that stay are left alone, so that one of them can keep the keyboard's focus.
    for (const [key, marker] of shown) if (!wanted.has(key)) shown.delete(key) && marker.remove();
    for (const [key, well] of wanted) {
      if (shown.has(key)) continue;
      const icon = pin(well.pumps ? "stored pumps" : "stored");
      const marker = L.marker([well.y, well.x], { icon, title: well.name, keyboard: permanent });
      marker.on("click", () => onChoose(well));
      marker.on("keypress", ({ originalEvent }) => originalEvent.key === "Enter" && onChoose(well));
      shown.set(key, labelled(marker, well.name, { permanent }).addTo(map));
    }
    note.textContent = complete
      ? "Filled grey markers are wells in production."
      : `Only ${wells.length} of the wells here are shown. Zoom in to see the rest.`;
  }
  const update = () => refresh().catch((problem) => (note.textContent = problem.message));
  map.on("moveend", update).on("unload", () => turns++);
  update();
}
