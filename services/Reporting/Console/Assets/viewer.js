import { ask, find, latestOnly, onKey, say } from "./shared.js";
import { draw, margins } from "./traces.js";

const form = find("#view"), plot = find("#traces"), total = Number(form.dataset.seconds);
let from = 0, width = Math.min(10, total), gain = 1, dragged = null;

const load = latestOnly(async () => {
  const span = [from, from + width];
  try {
    const query = new URLSearchParams([...new FormData(form), ["from", span[0]], ["to", span[1]]]);
    draw(await (await ask(`${form.dataset.from}?${query}`)).json(), { gain, span });
    say(`${span[0].toFixed(1)} to ${span[1].toFixed(1)} s of ${total.toFixed(0)}`);
  } catch (error) {
    say(error.message);
  }
});

function move(start) {
  from = Math.max(0, Math.min(start, total - width));
  load();
}

function zoom(factor, around = 0.5) {
  const fixed = from + around * width;
  width = Math.min(total, Math.max(1, width * factor));
  move(fixed - around * width);
}

function scale(factor) {
  gain *= factor;
  load();
}

const actions = {
  ArrowLeft: () => move(from - width / 2),
  ArrowRight: () => move(from + width / 2),
  "+": () => zoom(0.5),
  "-": () => zoom(2),
  "0": () => zoom(Infinity),
  "]": () => scale(2),
  "[": () => scale(0.5),
};

const shareAt = event => (event.clientX - plot.getBoundingClientRect().left - margins.left) / (plot.clientWidth - margins.left - margins.right);

onKey(key => actions[key] && (actions[key](), true));
form.addEventListener("click", event => event.target.matches("button") && actions[event.target.value]());
form.addEventListener("change", load);
plot.addEventListener("wheel", event => {
  event.preventDefault();
  zoom(event.deltaY > 0 ? 1.25 : 0.8, shareAt(event));
}, { passive: false });
plot.addEventListener("pointerdown", event => { dragged = from + shareAt(event) * width; });
addEventListener("pointermove", event => event.buttons && dragged !== null && move(dragged - shareAt(event) * width));
addEventListener("pointerup", () => { dragged = null; });
load();
