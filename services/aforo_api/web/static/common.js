// What every page has: forms that send one request, lists of rows, and jobs to wait for.

import { follow, send } from "./api.js";
import { addRow, control, onSubmit, read } from "./forms.js";

// Pressed before every script has run, a button would reload the page and lose what was typed.
document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll("[data-scripted]").forEach((button) => (button.disabled = false));
});

for (const form of document.querySelectorAll("form[data-send]")) {
  const { etag, then, confirm: question } = form.dataset;
  const [method, path] = form.dataset.send.split(" ");
  onSubmit(form, async () => {
    if (question && !confirm(question)) return;
    const body = method === "DELETE" ? undefined : read(form);
    const reply = await send(method, path, body, etag ? { "If-Match": `"${etag}"` } : {});
    if (then) location.assign(then.replace(/\{(\w+)\}/, (_, name) => reply[name]));
    else location.reload();
  });
}

document.addEventListener("click", ({ target }) => {
  const list = target.closest("[data-rows]");
  if (target.matches("[data-add]")) {
    const row = addRow(list);
    list.dispatchEvent(new CustomEvent("row-added", { bubbles: true, detail: row }));
    row.querySelector("input, select").focus();
  } else if (target.matches("[data-remove]")) {
    target.closest(".row").remove();
    list.querySelector("[data-add]").focus();
    list.dispatchEvent(new Event("change", { bubbles: true }));
  }
});

// A part that applies only while another control is empty or unticked.
for (const part of document.querySelectorAll("[data-unless]")) {
  const other = control(part.closest("form"), part.dataset.unless);
  const update = () =>
    part.toggleAttribute("data-off", other.type === "checkbox" ? other.checked : !!other.value);
  other.addEventListener("change", update);
  update();
}

for (const waiting of document.querySelectorAll("[data-follow]")) {
  follow(waiting.dataset.follow, waiting.querySelector("progress")).then(
    () => location.reload(),
    (problem) => waiting.replaceChildren(problem.message),
  );
}
