import { element, find, latestOnly, say } from "./shared.js";

const form = find("#upload"), files = find("#files"), drop = find(".drop"), bar = find("progress"), button = find("#upload .primary");
const largestPreviewedUnasked = 100e6;

/** The file that names the others comes first, and a table of events last. */
function recording() {
  const kinds = [/\.[va]hdr$/i, /\.set$/i, /\.eeg$/i], chosen = [...files.files];
  const headers = chosen.length === 1 ? chosen : kinds.map(kind => chosen.filter(file => kind.test(file.name))).find(found => found.length > 0);
  if (headers?.length !== 1) throw new Error("Upload one recording at a time.");
  return [...new Set([...headers, ...chosen]), ...find("#events").files];
}

// Unlike fetch, this reports how much has been sent.
function send(path, protocols, onProgress) {
  const body = new FormData(), request = new XMLHttpRequest(), query = new URLSearchParams(new FormData(form));
  for (const protocol of protocols) body.append("protocol", protocol);
  for (const file of recording()) body.append("file", file);
  if (find("#events").files.length > 0) query.set("events", "yes");
  request.open("POST", `${path}?${query}`);
  request.setRequestHeader("X-Form-Key", form.dataset.key);
  request.upload.onprogress = onProgress;
  request.send(body);
  return new Promise((resolve, reject) => request.onloadend = () => {
    if (request.status === 200) return resolve(request.responseText);
    reject(new Error(request.status === 401 ? "You are signed out; sign in again." : request.responseText || "The upload was cut off; try again."));
  });
}

// The server has escaped this markup.
const preview = latestOnly(async () => {
  find("#preview").replaceChildren(element("p", "empty", "Reading the file…"));
  try {
    find("#preview").innerHTML = await send("/upload/preview", [], null);
  } catch (error) {
    find("#preview").replaceChildren(element("p", "refusal", error.message));
  }
});

function offerPreview() {
  const bytes = [...files.files].reduce((sum, file) => sum + file.size, 0);
  find("#look").hidden = bytes <= largestPreviewedUnasked;
  if (bytes > largestPreviewedUnasked) find("#preview").replaceChildren(element("p", "empty", "The file is large, so a preview takes as long as its upload."));
  else if (files.files.length > 0) preview();
}

addEventListener("dragover", event => {
  event.preventDefault();
  drop.classList.add("over");
});
addEventListener("dragleave", () => drop.classList.remove("over"));
addEventListener("drop", event => {
  event.preventDefault();
  drop.classList.remove("over");
  files.files = event.dataTransfer.files;
  offerPreview();
});
for (const source of [files, find("#events"), find("#reading")]) source.addEventListener("change", offerPreview);
find("#look").addEventListener("click", preview);

form.addEventListener("submit", async event => {
  event.preventDefault();
  [bar.hidden, bar.value, button.disabled] = [false, 0, true];
  say("");
  try {
    location.assign(await send("/upload", find("#protocol-file").files, sent => { bar.value = sent.loaded / sent.total; }));
  } catch (error) {
    [bar.hidden, button.disabled] = [true, false];
    say(error.message);
  }
});
