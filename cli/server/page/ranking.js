// The seeds' ranking, beside their cluster. It has a request of its own, so the cluster never waits for it.

import { getJSON } from "./api.js";
import { brief, byId, html, vertexButton, visible, whole } from "./dom.js";

// These parameters of a cluster also decide a ranking.
const shared = ["seed", "seed-weights", "method", "t", "alpha", "where", "exclude", "max-degree"];
const panel = byId("ranking");
let query;
let asked;
let asking;

function render({ scores, seeds, notices = [] }) {
  byId("ranked").replaceChildren(...scores.map((s, i) => {
    const cells = [["place", whole(i + 1)], ["vertex", vertexButton(s)], ["score", brief(s.score)]];
    const row = html("tr", { className: seeds.includes(s.vertex) ? "seed" : "" }, ...cells.map(([className, cell]) => html("td", { className }, cell)));
    row.style.setProperty("--share", `${(100 * s.score) / (scores[0].score || 1)}%`);
    return row;
  }));
  byId("rank-notices").textContent = visible(notices.join(" "));
}

export async function showRanking(clusterQuery) {
  query = clusterQuery;
  const parameters = new URLSearchParams([...query].filter(([key]) => shared.includes(key)));
  if (byId("specific").checked) parameters.set("specific", "true");
  if (String(parameters) === asked) return; // only the cut has changed
  asked = String(parameters);
  asking?.abort();
  const { signal } = (asking = new AbortController());
  panel.ariaBusy = "true";
  try {
    render(await getJSON("v1/rank", parameters, signal));
  } catch (error) {
    if (signal.aborted) return;
    asked = undefined;
    render({ scores: [], notices: [error.message] });
  }
  panel.ariaBusy = "false";
}

byId("specific").addEventListener("change", () => showRanking(query));
