// A button for each of the seeds' nested communities.

import { brief, byId, count, html } from "./dom.js";

const row = byId("levels");
let choose;

// cut is the size of the prefix on show, which may be no level.
export function showLevels({ levels, cut }) {
  const focused = [...row.children].indexOf(document.activeElement);
  row.replaceChildren(...levels.map(({ size, conductance }, i) => html("button", {
    title: `Conductance ${brief(conductance)}`, ariaPressed: String(size === cut), onclick: () => choose(i + 1),
  }, `Level ${i + 1}: ${count(size, "vertex", "vertices")}`)));
  row.children[focused]?.focus({ preventScroll: true });
}

// onLevel calls its argument with a level, from 1 for the tightest.
export function onLevel(chosen) {
  choose = chosen;
}
