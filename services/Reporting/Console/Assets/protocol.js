import { ask, element, find, latestOnly } from "./shared.js";

const form = find("#editor form"), checked = find("#checked");
let pending, isUnsaved = false;

// The server has escaped this markup.
const check = latestOnly(async () => {
  try {
    checked.innerHTML = await (await ask("/protocol/check", { method: "POST", body: new URLSearchParams(new FormData(form)) })).text();
  } catch (error) {
    checked.replaceChildren(element("p", "refusal", error.message));
  }
});

form.addEventListener("input", () => {
  isUnsaved = true;
  clearTimeout(pending);
  pending = setTimeout(check, 250);
});
form.addEventListener("saved", () => { isUnsaved = false; });
addEventListener("beforeunload", event => isUnsaved && event.preventDefault());
check();
