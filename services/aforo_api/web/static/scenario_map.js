// The scenario's map. The form holds the truth: the map shows it, and writes back to it.

import { addRow, control, rowsOf } from "./forms.js";
import { labelled, newMap, pin, showStoredWells } from "./maps.js";

const PLACE = [["x", "y"]];
const ENDS = [0, 1].map((end) => [`line.${end}.0`, `line.${end}.1`]);
const RIVER = { color: "#2b8cbe", weight: 5 };
const BARRIER = { color: "#6b4f2a", weight: 5, dashArray: "10 8" };
const CONTOUR = { color: "#17607d", weight: 1.2, smoothFactor: 0.7, interactive: false };

export class ScenarioMap {
  constructor(form) {
    this.form = form;
    form.addEventListener("change", () => this.draw());
    form.addEventListener("row-added", ({ detail: row }) => this.fill(row, this.freeSpot()));
  }

  list(name) {
    return this.form.querySelector(`[data-rows="${name}"]`);
  }

  /** Starts afresh, in the form's kind of coordinates, around `site` if it has no places yet. */
  open(site) {
    this.map?.remove();
    this.isLocal = control(this.form, "crs").value === "local";
    this.map = newMap(document.getElementById("map"), this.isLocal);
    document.getElementById("map-note").replaceChildren();
    this.contours = L.layerGroup().addTo(this.map);
    this.lines = L.layerGroup().addTo(this.map);
    this.markers = L.featureGroup().addTo(this.map);
    if (this.isLocal) this.map.setView([0, 0], -2);
    else this.map.setView(site ? [site[1], site[0]] : [0, 0], site ? 14.5 : 2);
    this.draw();
    this.frame();
    this.map.on("click", ({ latlng }) => this.place(latlng));
    if (!this.isLocal) showStoredWells(this.map, (well) => this.place(L.latLng(well.y, well.x), well));
  }

  frame() {
    const bounds = this.markers.getBounds();
    if (bounds.isValid()) this.map.fitBounds(bounds.pad(0.6), { maxZoom: this.map.getZoom() });
  }

  /** For the keyboard: near the middle, and clear of what was placed before. */
  freeSpot() {
    const step = 50 * this.markers.getLayers().length;
    return this.map.containerPointToLatLng(this.map.getSize().divideBy(2).add([step, 0]));
  }

  place(position, stored) {
    this.fill(addRow(this.list(this.form.elements.tool.value)), position, stored);
    this.form.dispatchEvent(new Event("change"));
  }

  fill(row, position, stored) {
    const kind = row.parentElement.dataset.rows;
    if (kind === "boundaries") {
      const middle = this.map.latLngToContainerPoint(position).add([60, 0]);
      const ends = [-120, 120].map((down) => this.map.containerPointToLatLng(middle.add([0, down])));
      ends.forEach((end, at) => this.write(row, ENDS[at], end));
    } else {
      this.write(row, PLACE[0], position);
      control(row, "name").value = stored?.name ?? this.freeName(kind);
      if (stored) row.dataset.base = JSON.stringify({ well: stored.id });
      if (kind === "wells" && stored?.pumps) control(row, "schedule.0.rate").placeholder = "its own";
      else if (kind === "wells") control(row, "is_sized").checked = true;
      if (kind === "wells" && !stored) control(row, "radius").value = 0.15;
    }
    this.draw();
  }

  freeName(kind) {
    const taken = [...this.form.querySelectorAll('[data-name="name"]')].map(({ value }) => value);
    const names = [0, ...taken].map((_, at) => `${kind === "wells" ? "Well" : "Neighbour"} ${at + 1}`);
    return names.find((name) => !taken.includes(name));
  }

  write(row, [east, north], position) {
    const { lng, lat } = this.isLocal ? position : position.wrap();
    control(row, east).value = Number(lng.toFixed(this.isLocal ? 0 : 7));
    control(row, north).value = Number(lat.toFixed(this.isLocal ? 0 : 7));
  }

  handles(row, fields, kind) {
    return fields.flatMap((pair) => {
      const [x, y] = pair.map((name) => Number(control(row, name).value.trim() || NaN));
      if (!Number.isFinite(x + y)) return [];
      const marker = L.marker([y, x], { icon: pin(kind), draggable: true, keyboard: false, zIndexOffset: 500 });
      marker.on("dragend", () => {
        this.write(row, pair, marker.getLatLng());
        this.form.dispatchEvent(new Event("change"));
      });
      return marker.addTo(this.markers);
    });
  }

  draw() {
    this.markers.clearLayers();
    this.lines.clearLayers();
    for (const kind of ["wells", "points"]) {
      for (const row of rowsOf(this.list(kind))) {
        const [marker] = this.handles(row, PLACE, kind);
        // A stored well has its label already.
        if (marker && !JSON.parse(row.dataset.base).well) labelled(marker, control(row, "name").value);
      }
    }
    for (const row of rowsOf(this.list("boundaries"))) {
      const ends = this.handles(row, ENDS, "end").map((end) => end.getLatLng());
      const style = control(row, "kind").value === "no_flow" ? BARRIER : RIVER;
      // A boundary has no ends, so its line runs far past the two points that place it.
      const beyond = ends.map(({ lat, lng }, at) => {
        const other = ends.at(at - 1);
        return [lat + 20 * (lat - other.lat), lng + 20 * (lng - other.lng)];
      });
      L.polyline(beyond, { ...style, interactive: false }).addTo(this.lines);
    }
  }

  showContours(features) {
    this.contours.clearLayers();
    for (const line of L.geoJSON(features, { style: CONTOUR }).getLayers()) {
      const top = line.getLatLngs().flat().reduce((a, b) => (b.lat > a.lat ? b : a));
      const label = L.tooltip({ permanent: true, direction: "center", className: "label contour" });
      label.setLatLng(top).setContent(`${Number(line.feature.properties.drawdown)} m`);
      this.contours.addLayer(line).addLayer(label);
    }
  }

  /** The view, as a map request's `bbox`; undefined where a request could not take it. */
  view() {
    const box = this.map.getBounds().extend(this.markers.getBounds()).pad(0.25);
    const edges = [box.getWest(), box.getSouth(), box.getEast(), box.getNorth()];
    const isSmall = edges[2] - edges[0] < (this.isLocal ? 2e5 : 2);
    const isOnEarth = edges.every((edge, at) => Math.abs(edge) <= (at % 2 ? 90 : 180));
    return isSmall && (this.isLocal || isOnEarth) ? edges : undefined;
  }
}
