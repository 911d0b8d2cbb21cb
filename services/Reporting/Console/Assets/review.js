import { element, find } from "./shared.js";

const sheet = find("form.sheet");
let isUnsaved = false;

const markOf = lead => [...sheet.querySelectorAll("[name=lead]")].find(box => box.value === lead.dataset.lead);

function showBadLeads() {
  for (const lead of sheet.querySelectorAll("[data-lead]")) lead.classList.toggle("bad", markOf(lead).checked);
}

if (sheet) {
  showBadLeads();
  sheet.addEventListener("click", ({ target }) => {
    if (target.matches("rect, text")) markOf(target.closest("[data-lead]")).click();
    else target.closest("svg")?.parentElement.querySelector("[name=trial]").click();
  });
  sheet.addEventListener("change", () => {
    isUnsaved = [...sheet.querySelectorAll("[type=checkbox]")].some(box => box.checked !== box.defaultChecked);
    showBadLeads();
  });
  sheet.addEventListener("saved", () => { isUnsaved = false; });
  addEventListener("beforeunload", event => isUnsaved && event.preventDefault());

  // Marks that were not saved would be post hoc once the review has ended.
  find("form[action$=reviewed]")?.addEventListener("submit", event => {
    if (!isUnsaved) return;
    event.preventDefault();
    event.target.querySelector(".refusal")?.remove();
    event.target.prepend(Object.assign(element("p", "refusal", "Save your marks first."), { role: "alert" }));
  });
}
