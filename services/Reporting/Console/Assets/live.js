import { ask, find, say } from "./shared.js";
import { draw } from "./traces.js";

const source = find("#status").dataset.from, shown = new Map();
find("form.stop").action += new URL(source, location).search;

// The server has escaped this markup. It is replaced only when it changes, so that a link in it keeps the focus.
function show(selector, markup) {
  if (shown.get(selector) !== markup) find(selector).innerHTML = markup;
  shown.set(selector, markup);
}

for (const form of document.querySelectorAll("#running form")) {
  form.addEventListener("submit", event => {
    event.preventDefault();
    ask(form.action, { method: "POST", body: new URLSearchParams(new FormData(form)) }).then(() => {
      form.reset();
      say("");
    }, error => say(error.message));
  });
}

for (;;) {
  try {
    const { status, details, traces, state } = await (await ask(source)).json();
    show("#status", status);
    show("#details", details);
    find("#running").hidden = !traces;
    for (const control of document.querySelectorAll("[data-when]")) control.hidden = control.dataset.when !== state;
    if (traces) draw(traces, { spacing: 100, span: [traces.from, traces.from + 10] });
  } catch (error) {
    // Old figures must not pass for current ones.
    shown.clear();
    find("#status").textContent = `The session cannot be seen. ${error.message}`;
    find("#running").hidden = true;
    show("#details", "");
  }
  await new Promise(next => setTimeout(next, 250));
}
