// The scenario page. One form makes a forecast, a map and a yield, which share an id.

import { Problem, follow, root, send } from "./api.js";
import { element, notice } from "./elements.js";
import { control, onSubmit, read } from "./forms.js";
import { ScenarioMap } from "./scenario_map.js";

const REPORTED_DAYS = [1, 7, 30, 365, 3650];
const NEARBY_KM = 5;
const CONTOURS = 16;
const DAYS_IN = { s: 1 / 86400, min: 1 / 1440, h: 1 / 24, d: 1, yr: 365.25 };
const TITLES = { forecast: "Drawdown over time", map: "Map of drawdown", yield: "Safe yield" };

const form = document.getElementById("scenario");
const { id } = form.dataset;
const map = new ScenarioMap(form);
const results = document.getElementById("results");
const section = (kind) => document.querySelector(`[data-result="${kind}"]`);
const link = (kind) => `${root}/v1/${kind}s/${id}`;
const refuse = (field, message) => new Problem({ detail: message, errors: { [field]: [message] } });

function timesUpTo(duration = "") {
  const [number, unit = "d"] = String(duration).split(" ");
  const days = Number(number) * DAYS_IN[unit];
  if (!(days > 0)) throw refuse("duration", "Give a time above zero, with a decimal point.");
  return [...REPORTED_DAYS.filter((time) => time < 0.9 * days), days];
}

/** Even steps up to the deepest drawdown. The default levels are too few for a close view. */
function levelsFor({ wells }) {
  const drawdowns = wells.map((well) => (well.drawdown?.at(-1) ?? 0) - (well.losses?.at(-1) ?? 0));
  const wanted = Math.max(...drawdowns) / CONTOURS;
  if (!(wanted > 1e-3) || drawdowns.some((drawdown) => drawdown < 0)) return undefined;
  const decade = 10 ** Math.floor(Math.log10(wanted));
  const step = decade * [5, 2, 1].find((multiple) => multiple * decade <= wanted);
  return Array.from({ length: 2 * CONTOURS }, (_, at) => Number((step * (at + 1)).toPrecision(6)));
}

function requests() {
  const { duration, wells, points = [], nearby, cautious, ...setting } = read(form);
  if (!wells) throw new Problem({ detail: "Place a pumping well first: click on the map." });
  const times = timesUpTo(duration);
  const pumping = wells.map(({ is_sized: _, schedule, ...well }, at) => {
    if (schedule?.[0].rate !== undefined) {
      return { ...well, schedule: [{ start: 0, rate: schedule[0].rate }] };
    }
    if (!well.well) throw refuse(`wells.${at}.schedule`, "Give a rate to try.");
    return well;
  });
  const sized = pumping.map(({ schedule, ...well }, at) =>
    wells[at].is_sized ? { ...well, min_rate: 0 } : pumping[at],
  );
  const others = nearby ? [{ within: { distance: nearby, x: wells[0].x, y: wells[0].y } }] : [];
  const site = { ...setting, wells: [...pumping, ...others] };
  const hasLimit = [...wells, ...points].some((place) => "max_drawdown" in place);
  return {
    forecast: { ...site, points, times },
    map: { ...site, times: times.slice(-1), grid: { bbox: map.view(), width: 500 } },
    yield: hasLimit &&
      wells.some((well) => well.is_sized) && {
        ...site,
        wells: [...sized, ...others],
        points,
        duration: times.at(-1),
        cautious,
      },
  };
}

function show(kind, ...content) {
  section(kind).replaceChildren(element("h2", {}, TITLES[kind]), ...content);
  section(kind).hidden = false;
}

async function showResult(kind, version) {
  const page = `${root}/${kind}s/${id}`;
  const onward = element("p", {}, element("a", { href: page }, `Report, files and publishing of the ${kind}`));
  if (kind === "map") {
    const { files, result } = await send("GET", version);
    const contours = await send("GET", files["contours.geojson"]);
    // The wells may have been moved while the map was made.
    if (!results.classList.contains("outdated")) map.showContours(contours);
    const said = section("forecast").textContent;
    const news = result.warnings.filter(({ message }) => !said.includes(message.replaceAll("`", "")));
    const where = element("p", {}, "The contours on the map above are those at the end of pumping.");
    show(kind, where, ...news.map(({ message }) => notice("warning", message)), onward);
    return;
  }
  // The service's own markup, in which users' text is escaped.
  section(kind).innerHTML = await send("GET", `${page}/result?version=${version.split("/").at(-1)}`);
  section(kind).append(onward);
  section(kind).hidden = false;
}

/** The link of the version that a job makes, or undefined if it makes none. */
async function seeThrough(kind, started) {
  const bar = element("progress", { max: 1, ariaLabel: "Progress" });
  const cancel = element("button", { type: "button" }, "Cancel");
  show(kind, element("div", { className: "notice working" }, "Working on it…", bar, cancel));
  try {
    const address = `${root}/v1/jobs/${(await started).id}`;
    cancel.onclick = () => send("DELETE", address).catch(() => {}); // it may just have ended
    const job = await follow(address, bar);
    if (job.status !== "successful") throw new Problem(job.error ?? { detail: "It was cancelled." });
    await showResult(kind, job.version);
    return job.version;
  } catch (error) {
    if (!(error instanceof Problem)) throw error;
    show(kind, notice("failed", error.message));
  }
}

async function run() {
  const asked = requests();
  // What is wrong with the form shows in this one, beside its field, before anything is stored.
  const forecast = await send("PUT", link("forecast"), asked.forecast);
  history.replaceState(null, "", `${root}/scenarios/${id}`);
  map.showContours([]);
  results.classList.remove("outdated");
  const advice = "For a safe yield, tick a well to size, and give it or a neighbour an allowed drawdown.";
  if (!asked.yield) show("yield", element("p", { className: "muted" }, advice));
  section("map").hidden = true;
  const sizing = asked.yield && seeThrough("yield", send("PUT", link("yield"), asked.yield));
  section("yield").scrollIntoView({ block: "nearest" });
  const version = await seeThrough("forecast", forecast);
  if (version) {
    const levels = levelsFor((await send("GET", version)).result);
    await seeThrough("map", send("PUT", link("map"), { ...asked.map, levels }));
  }
  await sizing;
}

function siteOfFit() {
  const [chosen] = control(form, "aquifer.fit").selectedOptions;
  return JSON.parse(form.dataset.sites)[chosen.dataset.test];
}

function startAfresh() {
  // Metres read as degrees, or degrees as metres, would be another site altogether.
  form.querySelectorAll(".row").forEach((row) => row.remove());
  // Wells in production show on the map, so leaving them out must be the user's own choice.
  const nearby = control(form, "nearby");
  nearby.value = control(form, "crs").value === "local" ? "" : NEARBY_KM;
  nearby.closest(".with-unit").querySelector("select").value = "km";
  map.open(siteOfFit());
}

function openAtFit() {
  if (form.querySelector(".row")) return map.open(siteOfFit());
  control(form, "crs").value = siteOfFit() ? "EPSG:4326" : "local";
  startAfresh();
}

async function showSaved() {
  for (const [kind, version] of JSON.parse(form.dataset.shown)) {
    const saved = `${link(kind)}/versions/${version}`;
    await showResult(kind, saved).catch((problem) => show(kind, notice("failed", problem.message)));
  }
}

control(form, "aquifer.fit").addEventListener("change", openAtFit);
control(form, "crs").addEventListener("change", startAfresh);
for (const type of ["change", "row-added"]) {
  form.addEventListener(type, ({ target }) => {
    if (target.name === "tool") return;
    results.classList.add("outdated");
    map.showContours([]);
  });
}
onSubmit(form, run);
openAtFit();
showSaved();
