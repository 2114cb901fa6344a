// The largest communities of a saved partition, as a map and as a list. Each is a link.

import { getJSON } from "./api.js";
import { byId, count, html, shown, svg, visible, whole } from "./dom.js";

const panel = byId("atlas");
let drawnWidth;

// The panel is hidden until there is a map, so this is the page's width less the card's edges.
function width() {
  const main = document.querySelector("main");
  return Math.round(Math.min(Math.max(main.clientWidth - 2 * parseFloat(getComputedStyle(main).paddingLeft) - 34, 200), 4000));
}

export const mapIsStale = () => !byId("map").hidden && width() !== drawnWidth;

// showMap reports whether there is one.
export async function showMap(signal) {
  const size = { width: width(), height: Math.min(Math.max(innerHeight - 230, 440), 680) };
  const map = await getJSON("page/map", size, signal);
  if (!map) return false;
  drawnWidth = size.width;
  byId("map-heading").textContent = count(map.communities, "community", "communities");
  byId("map-summary").textContent = `Saved as ${visible(map.saved)}, with modularity ${map.modularity.toFixed(3)}. Choose one to explore it, or type a name above.`;
  const drawn = map.drawing.children.length - 1;
  byId("map-note").textContent = (drawn < map.communities ? `These are the ${drawn} largest. ` : "") + "Areas follow sizes, and lines are the strongest ties.";
  panel.replaceChildren(svg(map.drawing));
  byId("communities").replaceChildren(...map.largest.map((c, i) => {
    const leaders = c.leaders.map(shown).join(", ");
    return html("tr", {},
      html("td", { className: "place" }, String(c.community)),
      html("td", { className: "vertex" }, map.addresses[i] ? html("a", { href: map.addresses[i] }, leaders) : ""),
      html("td", {}, whole(c.size)),
      html("td", { className: "inside" }, c.conductance.toFixed(3)));
  }));
  return true;
}
