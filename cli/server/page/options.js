// The controls for a query's parameters. One that has no control shows as a chip that removes it.

import { byId, html, visible, withoutCut } from "./dom.js";

const form = byId("options");
const { method, t, levels, refine } = form.elements;
let query;
let change;

const isOn = (key) => query.has(key) && !/^(0|f|false)$/i.test(query.get(key));

export function showOptions(shown) {
  query = shown;
  method.value = query.get("method") ?? "";
  t.value = query.get("t") ?? "";
  levels.checked = isOn("levels") || query.has("level");
  refine.checked = isOn("refine");
  const implied = ["method", "t", "levels", "level", "refine", "members"];
  if (query.getAll("seed").length === 1) implied.push("seed");
  const focused = byId("chips").contains(document.activeElement);
  byId("chips").replaceChildren(...[...query].flatMap(([key, value], i) => (implied.includes(key) ? [] : chip(key, value, i))));
  if (focused) method.focus();
}

function chip(key, value, place) {
  const label = visible(key === "seed" ? value : `${key} ${value}`);
  const stale = key === "seed" ? ["seed-weights"] : [];
  const onclick = () => change(withoutCut([...query].filter(([other], i) => i !== place && !stale.includes(other))));
  return html("button", { type: "button", className: "chip", ariaLabel: `Remove ${label}`, onclick }, html("span", {}, label));
}

// onOptions calls choose with the changed query.
export function onOptions(choose) {
  change = choose;
  form.addEventListener("submit", (event) => event.preventDefault());
  form.addEventListener("change", (event) => {
    if (event.target === method && method.value === "pagerank") t.value = ""; // it has no temperature
    // Any other control makes the sweep another one.
    const next = event.target === refine ? new URLSearchParams(query) : withoutCut(query);
    const values = { method: method.value, t: t.value.trim(), levels: levels.checked ? "true" : "", refine: refine.checked ? "true" : "" };
    for (const [key, value] of Object.entries(values)) {
      if (value) next.set(key, value);
      else next.delete(key);
    }
    change(next);
  });
}
