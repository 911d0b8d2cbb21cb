import { find, onKey } from "./shared.js";
import { draw } from "./traces.js";

onKey(key => {
  const target = key.toLowerCase() === "x" ? find("[name=reason]") : find(`a[data-key="${CSS.escape(key)}"]`);
  target?.focus();
  target?.click();
  return target;
});

// One scale for all trials, so that a large one looks large.
draw(JSON.parse(find("#traces").dataset.traces), { spacing: 100 });
