// Building parts of a page. Text goes in as text, never as markup.

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** A message, with the names that it holds in backticks set as code. */
export function prose(text) {
  return text.split("`").map((part, at) => (at % 2 ? element("code", {}, part) : part));
}

export function notice(tone, text) {
  return element("p", { className: `notice ${tone}` }, ...prose(text));
}
