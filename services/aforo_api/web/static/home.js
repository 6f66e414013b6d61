import { root } from "./api.js";
import { newMap, showStoredWells } from "./maps.js";

const container = document.getElementById("map");
if (container) {
  const [west, south, east, north] = JSON.parse(container.dataset.extent);
  const map = newMap(container);
  const room = { paddingTopLeft: [50, 40], paddingBottomRight: [110, 40], maxZoom: 17 };
  map.fitBounds(L.latLngBounds([south, west], [north, east]), room);
  showStoredWells(map, (well) => location.assign(`${root}/wells/${well.id}`), container.dataset.words);
}
