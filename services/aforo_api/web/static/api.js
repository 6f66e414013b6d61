// Talking to the service.

export const root = document.body.dataset.root;

/** A refusal, with the `detail` and `errors` of its problem document. */
export class Problem extends Error {
  constructor({ detail, errors = {} }) {
    super(detail);
    this.errors = errors;
  }
}

/** The reply's JSON, or its text if it is a page. `body` is an object or a FormData. */
export async function send(method, path, body, headers = {}) {
  const isJson = body !== undefined && !(body instanceof FormData);
  let reply, content;
  try {
    reply = await fetch(path, {
      method,
      body: isJson ? JSON.stringify(body) : body,
      headers: { "X-CSRF-Token": document.body.dataset.csrf, ...headers },
    });
    const answersJson = reply.headers.get("Content-Type")?.includes("json");
    content = await (answersJson ? reply.json() : reply.text());
  } catch {
    throw new Problem({ detail: "Aforo does not answer. Check that it is running, and try again." });
  }
  if (reply.status === 401) {
    throw new Problem({ detail: "Your sign-in has ended. Reload the page to sign in again." });
  }
  if (reply.status === 412) {
    throw new Problem({ detail: "Someone changed this meanwhile. Reload the page to see it." });
  }
  if (reply.ok) return content;
  throw new Problem(content.detail ? content : { detail: `The server answered ${reply.status}.` });
}

/** A job or a re-analysis once it has ended. Its progress shows in `bar` meanwhile. */
export async function follow(link, bar) {
  for (;;) {
    const asked = Date.now();
    const job = await send("GET", link, undefined, { Prefer: "wait=1" });
    if (job.status !== "accepted" && job.status !== "running") return job;
    if (job.progress > 0) bar.value = job.progress;
    // A busy service answers without waiting.
    await new Promise((resume) => setTimeout(resume, asked + 500 - Date.now()));
  }
}
