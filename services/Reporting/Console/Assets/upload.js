import { find, say } from "./shared.js";

const form = find("#upload"), files = find("#files"), drop = find(".drop"), bar = find("progress"), button = find("#upload button");

addEventListener("dragover", event => {
  event.preventDefault();
  drop.classList.add("over");
});
addEventListener("dragleave", () => drop.classList.remove("over"));
addEventListener("drop", event => {
  event.preventDefault();
  drop.classList.remove("over");
  files.files = event.dataTransfer.files;
});

form.addEventListener("submit", event => {
  event.preventDefault();
  const isHeader = file => /\.vhdr$/i.test(file.name);
  const chosen = [...files.files].sort((a, b) => isHeader(b) - isHeader(a));
  if (chosen.length > 1 && chosen.filter(isHeader).length !== 1) return say("Upload one recording at a time.");

  // Unlike fetch, this reports how much has been sent.
  const body = new FormData(), request = new XMLHttpRequest();
  for (const file of chosen) body.append("file", file);
  request.open("POST", `/upload?${new URLSearchParams(new FormData(form))}`);
  request.setRequestHeader("X-Form-Key", form.dataset.key);
  request.upload.onprogress = sent => { bar.value = sent.loaded / sent.total; };
  request.onloadend = () => {
    if (request.status === 200) return location.assign(request.responseText);
    [bar.hidden, button.disabled] = [true, false];
    say(request.status === 401 ? "You are signed out; sign in again." : request.responseText || "The upload was cut off; try again.");
  };
  [bar.hidden, bar.value, button.disabled] = [false, 0, true];
  say("");
  request.send(body);
});
