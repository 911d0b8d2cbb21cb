// What every page does: sends its forms in place, says what the last one did, and fetches its slow parts.
import { ask, element, find } from "./shared.js";

const pause = milliseconds => new Promise(next => setTimeout(next, milliseconds));

async function send(form) {
  const fields = new FormData(form), button = form.querySelector(":scope > button");
  const body = form.enctype === "multipart/form-data" ? fields : new URLSearchParams(fields);
  form.querySelector(":scope > .refusal")?.remove();
  form.ariaBusy = "true";
  try {
    const headers = { "X-Inline": "yes", "X-Form-Key": fields.get("formKey") };
    const { next, said } = await (await ask(form.getAttribute("action"), { method: "POST", body, headers })).json();
    sessionStorage.setItem("said", JSON.stringify(said));
    form.dispatchEvent(new Event("saved"));
    location.assign(next);
  } catch (error) {
    button.before(Object.assign(element("p", "refusal", error.message), { role: "alert" }));
    form.ariaBusy = null;
  }
}

// A second press while the first is under way must not record anything twice.
addEventListener("submit", event => {
  if (event.defaultPrevented || !event.target.matches("[data-inline]")) return;
  event.preventDefault();
  if (!event.target.ariaBusy) send(event.target);
});
addEventListener("pageshow", event => event.persisted && location.reload());

const said = JSON.parse(sessionStorage.getItem("said") ?? "[]"), done = find("#done");
sessionStorage.removeItem("said");
find(".steps .next summary")?.after(done);
done.append(...said.map(sentence => element("p", sentence.startsWith("Warning") ? "warning" : "done", sentence)));

// The server has escaped this markup.
for (const part of document.querySelectorAll("[data-later]")) {
  ask(part.dataset.later).then(reply => reply.text())
    .then(markup => { part.innerHTML = markup; }, error => part.replaceChildren(element("p", "refusal", error.message)))
    .finally(() => { part.ariaBusy = null; });
}

// A page that waits is loaded again only once it has news, so that nothing is lost from under the user's hands meanwhile.
let isTyping = false;
addEventListener("input", () => { isTyping = true; });
const newsIn = page => (page.querySelector("#summary, #next") ?? page.querySelector("h1")).textContent;
while (find("main").hasAttribute("data-waiting")) {
  await pause(500);
  const markup = await ask(location.href).then(reply => reply.text(), () => null);
  if (markup !== null && newsIn(new DOMParser().parseFromString(markup, "text/html")) !== newsIn(document)) {
    if (isTyping) done.replaceChildren(element("p", "warning", "There is news. It shows once you send what you are typing, or load the page again."));
    else location.reload();
    break;
  }
}
