// The head map follows what is typed, and a lead on it leads to its field.
for (const head of document.querySelectorAll(".head")) {
  const form = head.querySelector("form"), limit = Number(head.dataset.limit);
  for (const lead of head.querySelectorAll("[data-lead]")) {
    const field = form.elements[lead.dataset.lead], value = lead.querySelector(".value");
    const onRecord = [value.textContent, lead.getAttribute("class") ?? ""];
    lead.addEventListener("click", () => field.focus());
    form.addEventListener("input", () => {
      const typed = field.value.trim() || form.elements["each.all"].value.trim(), kilohms = Number(typed.replace(",", "."));
      const [text, state] = typed === "" ? onRecord : [typed, kilohms > 0 && kilohms < limit ? "good" : "high"];
      value.textContent = text;
      lead.setAttribute("class", state);
    });
  }
}
