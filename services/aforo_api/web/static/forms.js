// Forms whose controls are named after a request's fields: see templates/fields.html.

import { Problem } from "./api.js";
import { element, prose } from "./elements.js";

export const rowsOf = (list) => [...list.querySelectorAll(":scope > .row")];
export const control = (scope, name) => scope.querySelector(`[data-name="${name}"]`);

export function addRow(list) {
  const template = list.querySelector(":scope > template");
  const row = template.content.firstElementChild.cloneNode(true);
  template.before(row);
  return row;
}

function pathOf(input) {
  const row = input.closest(".row");
  if (!row) return input.dataset.name;
  const list = row.parentElement;
  return `${list.dataset.rows}.${rowsOf(list).indexOf(row)}.${input.dataset.name}`;
}

function valueOf(input) {
  if (input.type === "checkbox") return input.checked || undefined;
  const text = input.value.trim();
  if (text === "") return undefined;
  if (input.dataset.kind === "number") return Number.isFinite(Number(text)) ? Number(text) : text;
  if (input.dataset.kind !== "quantity") return text;
  const unit = input.closest(".with-unit").querySelector("select");
  // What is shown is rounded, so an untouched value goes back exactly as it was stored.
  const isUntouched = text === input.defaultValue && unit.selectedOptions[0].defaultSelected;
  if (isUntouched && input.dataset.stored) return JSON.parse(input.dataset.stored);
  const saysItAll = /^\d{4}-\d\d-|[a-z]\d?$/i.test(text) && !Number.isFinite(Number(text));
  return saysItAll ? text : `${text} ${unit.value}`;
}

/** Sets the value at a dotted path, or removes it along with any parents that it leaves empty. */
function put(target, [key, ...deeper], value) {
  if (deeper.length) {
    const inner = target[key] ?? (/^\d+$/.test(deeper[0]) ? [] : {});
    put(inner, deeper, value);
    value = Object.keys(inner).length ? inner : undefined;
  }
  if (value === undefined) delete target[key];
  else target[key] = value;
}

/** The request that a form or a row holds: its `data-base`, with its controls' values put in. */
export function read(scope) {
  const body = JSON.parse(scope.dataset.base ?? "{}");
  const own = (node) => (node.closest(".row") ?? scope) === scope && !node.closest("[data-off]");
  const inputs = [...scope.querySelectorAll("[data-name]")].filter(own);
  for (const input of inputs) {
    const { name, kind } = input.dataset;
    const ticked = inputs.filter((other) => other.dataset.name === name && other.checked);
    const members = ticked.length ? ticked.map((member) => member.value) : undefined;
    put(body, name.split("."), kind === "member" ? members : valueOf(input));
  }
  for (const list of scope.querySelectorAll("[data-rows]")) {
    const items = rowsOf(list).map(read);
    put(body, list.dataset.rows.split("."), items.length ? items : undefined);
  }
  return body;
}

export function clearErrors(form) {
  form.querySelectorAll(".field-error").forEach((message) => message.remove());
  for (const input of form.querySelectorAll("[aria-invalid]")) {
    input.removeAttribute("aria-invalid");
    input.removeAttribute("aria-describedby");
  }
  form.querySelector(".form-error")?.replaceChildren();
}

function placeOf(form, field) {
  const inputs = [...form.querySelectorAll("[data-name], [data-file]")];
  const named = (input) => input.dataset.file ?? pathOf(input);
  return (
    inputs.find((input) => named(input) === field) ??
    inputs.find((input) => named(input).startsWith(`${field}.`)) ??
    inputs.find((input) => field.startsWith(`${named(input)}.`))
  );
}

let messagesShown = 0;

/** Puts each message beside its field, and those that have none by the button. */
export function showErrors(form, problem) {
  const entries = Object.entries(problem.errors);
  const homeless = entries.length ? [] : [problem.message];
  for (const [field, messages] of entries) {
    const input = placeOf(form, field);
    if (!input || input.closest("[data-off]")) {
      homeless.push(...messages);
      continue;
    }
    const id = `error-${++messagesShown}`;
    const message = element("p", { id, className: "field-error" }, ...prose(messages.join(" ")));
    input.closest(".field").append(message);
    input.setAttribute("aria-invalid", "true");
    input.setAttribute("aria-describedby", id);
    for (let fold = input; (fold = fold.parentElement.closest("details")); ) fold.open = true;
  }
  form.querySelector(".form-error")?.replaceChildren(...prose(homeless.join(" ")));
  form.querySelector("[aria-invalid]")?.focus();
}

/** Runs `work` when the form is submitted, one run at a time, and shows why if it is refused. */
export function onSubmit(form, work) {
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    if (form.ariaBusy === "true") return;
    form.ariaBusy = "true";
    clearErrors(form);
    try {
      await work();
    } catch (error) {
      if (!(error instanceof Problem)) throw error;
      showErrors(form, error);
    } finally {
      form.ariaBusy = "false";
    }
  });
}
