// A form with a file of readings: shows how it is read, and asks what it leaves open.

import { Problem, root, send } from "./api.js";
import { element, notice } from "./elements.js";
import { clearErrors, control, onSubmit, read, showErrors } from "./forms.js";

const form = document.querySelector("form[data-upload]");
const part = (name) => form.querySelector(`[data-${name}]`);
const chooser = form?.querySelector('[data-file="file"]');
let previewsAsked = 0;
let warningsSeen = [];

function files(...roles) {
  const body = new FormData();
  for (const role of roles) {
    const [file] = form.querySelector(`[data-file="${role}"]`).files;
    if (file) body.append(role, file);
  }
  return body;
}

/** Brings the options with these names out of their fold, to just under the file. */
function ask(names) {
  for (const name of names) {
    const option = form.querySelector(`details[data-read-options] [data-name="${name}"]`);
    if (option) part("questions").append(option.closest(".field"));
  }
}

function moment(time) {
  if (typeof time === "string") return time.replace("T", " ");
  const [value, unit] = Math.abs(time) >= 2 ? [time, "d"] : [time * 1440, "min"];
  return `${Number(value.toPrecision(6))} ${unit}`;
}

function describe({ rows, unit, first, last, read_as: readAs, warnings }) {
  const facts = Object.entries(readAs).map(([name, value]) =>
    element(
      "div",
      {},
      element("dt", {}, name.replaceAll("_", " ")),
      element("dd", {}, typeof value === "string" ? value : JSON.stringify(value)),
    ),
  );
  const [from, to] = [first, last].map(({ time, value }) => `${value} ${unit} at ${moment(time)}`);
  return [
    notice("good", `${rows} readings, from ${from} to ${to}.`),
    element("dl", { className: "facts" }, ...facts),
    ...warnings.map((warning) => notice("warning", warning.message)),
  ];
}

async function preview() {
  if (!chooser.files.length) return;
  const turn = ++previewsAsked;
  const folds = [...form.querySelectorAll("[data-read-options]")];
  const options = new URLSearchParams(Object.assign({}, ...folds.map(read)));
  part("preview").replaceChildren(notice("", "Reading the file…"));
  const outcome = await send("POST", `${root}/v1/previews?${options}`, files("file")).catch((p) => p);
  if (turn !== previewsAsked) return;
  clearErrors(form);
  if (outcome instanceof Problem) {
    part("preview").replaceChildren();
    ask(Object.keys(outcome.errors));
    showErrors(form, outcome);
    return;
  }
  warningsSeen = outcome.warnings.map((warning) => warning.message);
  part("preview").replaceChildren(...describe(outcome));
  if (typeof outcome.first.time === "string" && control(form, "name")) ask(["started_at"]);
}

function onFile() {
  const name = control(form, "name");
  // The file names the test, until the user does.
  if (name && chooser.files.length && name.value === name.defaultValue) {
    name.value = name.defaultValue = chooser.files[0].name.replace(/\.\w+$/, "");
  }
  preview();
}

async function save() {
  if (!chooser.files.length) throw new Problem({ errors: { file: ["Choose a file first."] } });
  const { steps = [], ...plain } = read(form);
  const query = new URLSearchParams(plain);
  for (const step of steps) query.append("steps", JSON.stringify(step));
  const target = `${form.dataset.upload}?${query}`;
  const saved = await send("POST", target, files("file", "barometer")).catch((problem) => {
    ask(Object.keys(problem.errors));
    throw problem;
  });
  // Some warnings arise only once the file meets the test. They must not flash by unread.
  const news = saved.warnings.filter(({ message }) => !warningsSeen.includes(message));
  if (!news.length) return location.assign(saved.page);
  const onward = element("a", { className: "button primary", href: saved.page }, "Continue");
  form.replaceChildren(
    element(
      "section",
      { className: "card" },
      element("h2", {}, "Saved, with something to check"),
      ...news.map(({ message }) => notice("warning", message)),
      onward,
    ),
  );
  onward.focus();
}

if (form) {
  chooser.addEventListener("change", onFile);
  form.addEventListener("change", ({ target }) => target.closest("[data-read-options]") && preview());
  const zone = form.querySelector(".drop");
  for (const type of ["dragover", "dragleave", "drop"]) {
    zone.addEventListener(type, (event) => {
      event.preventDefault();
      zone.classList.toggle("over", type === "dragover");
      if (type !== "drop") return;
      chooser.files = event.dataTransfer.files;
      onFile();
    });
  }
  onSubmit(form, save);
  onFile(); // one may have been chosen while this script was loading
}
