import { ask, find, latestOnly } from "./shared.js";

const form = find("#moment");

form.addEventListener("input", latestOnly(async () => {
  const address = `?${new URLSearchParams(new FormData(form))}`;
  try {
    const page = new DOMParser().parseFromString(await (await ask(address)).text(), "text/html");
    find("#then").replaceWith(page.querySelector("#then"));
    history.replaceState(null, "", address);
  } catch (error) {
    find("#then").textContent = error.message;
  }
}));
