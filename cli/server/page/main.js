// The address holds the query, with the parameters of /v1/cluster and color-by. Every
// control changes the address, and the page then shows what the address says.

import { get, getJSON, hasToken, setToken } from "./api.js";
import { byId, count, html, shown, startingFrom, visible, withoutCut } from "./dom.js";
import { closeInspector, inspect, onInspector, updateInspector } from "./inspector.js";
import { onLevel, showLevels } from "./levels.js";
import { redrawMap, showMap, trail } from "./map.js";
import { showMembers } from "./members.js";
import { onVertex, showNetwork } from "./network.js";
import { onOptions, showAttributes, showOptions } from "./options.js";
import { showRanking } from "./ranking.js";
import { onSearch } from "./search.js";
import { onResize, showSweep } from "./sweep.js";

const main = document.querySelector("main");
let query = new URLSearchParams(location.search);
let loading;
let drawnSizes;
let addressTimer;
// gesture is what made the newest step in the history, if more of it is to be the same step.
let gesture;

function showOnly(...ids) {
  for (const id of ["unlock", "welcome", "map", "top", "result"]) byId(id).hidden = !ids.includes(id);
}

function report(error) {
  const locked = error.status === 401;
  byId("problem").textContent = !locked ? visible(error.message) : hasToken() ? "That token is not the server's." : "";
  if (locked) {
    showOnly("unlock");
    byId("token").focus();
  }
}

// The server draws to the size of the panels, so that text is as large on a phone as on a desk.
function panelSizes() {
  const sizes = ["network", "curve"].flatMap((id) => [byId(id).clientWidth, byId(id).clientHeight]);
  return sizes.map((pixels) => Math.min(Math.max(pixels, 200), 4000)).join();
}

async function showWelcome(asked, signal) {
  const [vertices, hasMap] = await Promise.all([getJSON("page/search", {}, signal), showMap(asked, signal, () => showOnly("map"))]);
  const links = vertices.map((known) => html("a", { href: `?${startingFrom([known.vertex], query)}` }, shown(known)));
  byId("examples").replaceChildren(links.length ? "Try" : "The graph is empty.", ...links);
  closeInspector();
  document.title = "heatwalk";
  showOnly(hasMap ? "map" : "welcome");
  if (!hasMap) byId("name").focus(); // a phone's keyboard would cover the map
}

const withoutColour = (from) => new URLSearchParams([...from].filter(([key]) => key !== "color-by"));

// useNames replaces the labels in a query, which were typed, with their vertices' names.
function useNames(asked, view) {
  const given = new Map([["seed", view.seeds.values()], ["exclude", view.excluded.values()]]);
  const named = [...asked].map(([key, value]) => [key, given.get(key)?.next().value.vertex ?? value]);
  if (String(new URLSearchParams(named)) === String(asked)) return;
  for (const [key] of named) asked.delete(key);
  for (const [key, value] of named) asked.append(key, value);
  if (asked === query) saveAddress();
}

async function showCluster(asked, signal) {
  const { hidden } = byId("result");
  showOnly("top", "result");
  const sizes = panelSizes();
  byId("result").hidden = hidden;
  const view = await getJSON("page/view", [...asked, ["sizes", sizes]], signal);
  showOnly("top", "result");
  drawnSizes = sizes;
  useNames(asked, view);
  document.title = `${view.heading} · heatwalk`;
  byId("heading").textContent = view.heading;
  byId("summary").textContent = view.summary;
  byId("traits").textContent = view.traits;
  byId("notices").textContent = view.notices?.join(" ") ?? "";
  const isPlaced = view.place?.every(Number.isInteger);
  byId("place").replaceChildren(...(isPlaced ? trail(asked, view.place, 1) : []));
  byId("listing").hidden = view.members.length === 0;
  showAttributes(query, view);
  showLevels(view);
  showNetwork(view);
  showSweep(view, Number(query.get("members")));
  showMembers(view, asked);
  showRanking(asked);
  updateInspector(view, withoutColour(asked));
}

function setBusy(busy) {
  main.ariaBusy = String(busy);
  byId("running").textContent = busy ? "Running…" : "";
}

async function load() {
  loading?.abort();
  const { signal } = (loading = new AbortController());
  const asked = query;
  setBusy(true);
  byId("add").hidden = !asked.has("seed");
  showOptions(asked);
  try {
    await (asked.has("seed") ? showCluster(asked, signal) : showWelcome(asked, signal));
    byId("problem").textContent = "";
  } catch (error) {
    if (signal.aborted) return;
    showFailure(asked, error);
  }
  loading = undefined;
  if (query !== asked) load(); // the slider has moved on
  else setBusy(false);
}

// showFailure leaves the controls, so that the query can be mended.
function showFailure(asked, error) {
  showOnly(asked.has("seed") ? "top" : "");
  document.title = "heatwalk";
  byId("heading").textContent = "No answer";
  byId("summary").textContent = byId("traits").textContent = byId("notices").textContent = byId("place").textContent = "";
  closeInspector();
  showLevels({ levels: [] });
  const seeds = asked.getAll("seed");
  if (error.status === 404 && seeds.length === 1) byId("name").value ||= seeds[0];
  report(error);
}

function saveAddress() {
  clearTimeout(addressTimer);
  history.replaceState(null, "", `?${query}`);
}

// addStep makes a query the next in the history, so that Back undoes it.
function addStep(next) {
  saveAddress();
  if (String(next) !== String(query)) history.pushState(null, "", `?${next}`);
  query = next;
}

function go(next) {
  gesture = undefined;
  addStep(next);
  load();
}

const start = (name, add) => go(startingFrom([...new Set(add ? query.getAll("seed") : []).add(name)], query));

const exclude = (name) => go(new URLSearchParams([...withoutCut(query), ["exclude", name]]));

// A drag waits for each answer before it asks again. Browsers also limit how often the address may change.
function resize(size, by) {
  const next = withoutCut(query);
  if (size) next.set("members", size);
  if (by && by === gesture) {
    query = next;
    clearTimeout(addressTimer);
    addressTimer = setTimeout(saveAddress, 150);
  } else {
    addStep(next);
  }
  gesture = by;
  if (!loading) load();
}

async function download({ format, file }) {
  const href = URL.createObjectURL(await (await get("page/download", [...(format === "svg" ? query : withoutColour(query)), ["format", format]])).blob());
  html("a", { href, download: file }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

async function showGraph() {
  const { vertices, edges, weighted } = await getJSON("v1/info");
  const kind = weighted ? "weighted edge" : "edge";
  byId("graph").textContent = `${count(vertices, "vertex", "vertices")}, ${count(edges, kind, kind + "s")}`;
}

function begin() {
  showGraph().catch(() => {}); // load reports the same cause
  load();
}

onSearch(start);
onVertex(inspect, start);
onInspector(start, exclude, report);
onResize(resize);
onLevel((level) => go(new URLSearchParams([...withoutCut(query), ["level", level]])));
onOptions(go);

main.addEventListener("click", (event) => {
  const { target } = event;
  if (target.matches("[data-format]")) download(target.dataset).catch(report);
  if (target.matches(".inspect") && event.shiftKey) start(target.value, true);
  else if (target.matches(".inspect")) inspect(target.value, target);
  const link = target.closest("#examples a, #map a, #place a");
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey || event.altKey)) {
    event.preventDefault();
    go(new URLSearchParams(link.getAttribute("href")));
    scrollTo(0, 0);
    byId(query.has("seed") ? "heading" : "map-heading").focus();
  }
});

byId("unlock").addEventListener("submit", (event) => {
  event.preventDefault();
  setToken(byId("token").value);
  byId("token").value = "";
  begin();
});

addEventListener("popstate", () => {
  clearTimeout(addressTimer);
  gesture = undefined;
  query = new URLSearchParams(location.search);
  load();
});

let resizeTimer;
const resized = new ResizeObserver(() => {
  clearTimeout(resizeTimer);
  resizeTimer = setTimeout(() => {
    redrawMap();
    if (!byId("result").hidden && panelSizes() !== drawnSizes) load();
  }, 200);
});
for (const id of ["network", "map"]) resized.observe(byId(id));

begin();
