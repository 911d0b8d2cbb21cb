export const find = selector => document.querySelector(selector);

export const say = text => { find("#said").textContent = text; };

/** An element with this text, which is never taken for markup. */
export const element = (tag, className, textContent) => Object.assign(document.createElement(tag), { className, textContent });

/** Fetches, and turns a refusal into an error with the server's sentence. */
export async function ask(address, options) {
  const reply = await fetch(address, options).catch(() => { throw new Error("The console does not answer."); });
  if (reply.status === 401) throw new Error("You are signed out; sign in again.");
  if (!reply.ok) throw new Error(await reply.text());
  return reply;
}

/** Hears keys, unless they are typed into a field. The handler returns whether it used the key. */
export function onKey(handle) {
  addEventListener("keydown", event => {
    if (event.target.matches("input, select, textarea") || event.ctrlKey || event.metaKey || event.altKey) return;
    if (handle(event.key)) event.preventDefault();
  });
}

/** Runs one load at a time; asked again meanwhile, it runs once more afterwards. */
export function latestOnly(load) {
  let running = false, again = false;
  return async () => {
    again = true;
    if (running) return;
    running = true;
    try {
      while (again) {
        again = false;
        await load();
      }
    } finally {
      running = false;
    }
  };
}
