// The box for a name, with suggestions: an ARIA combobox.

import { getJSON } from "./api.js";
import { byId, html, shown, visible } from "./dom.js";

const input = byId("name");
const list = byId("suggestions");
let names = [];
let active = -1;
let asking;

function show(suggestions) {
  const highlighted = names[active];
  names = suggestions.map(({ vertex }) => vertex);
  // The name tells apart vertices that share a label.
  const aside = ({ vertex, label }) => (label && label !== vertex ? [html("small", {}, visible(vertex))] : []);
  list.replaceChildren(...suggestions.map((known, i) => html("li", { id: `suggestion-${i}`, role: "option" }, html("span", {}, shown(known)), ...aside(known))));
  list.hidden = names.length === 0;
  input.ariaExpanded = String(!list.hidden);
  highlight(names.indexOf(highlighted)); // a late reply must not undo an arrow key
}

function highlight(place) {
  active = place;
  [...list.children].forEach((item, i) => (item.ariaSelected = String(i === active)));
  if (active < 0) input.removeAttribute("aria-activedescendant");
  else input.setAttribute("aria-activedescendant", list.children[active].id);
}

function close() {
  asking?.abort();
  show([]);
}

async function suggest() {
  asking?.abort();
  const { signal } = (asking = new AbortController());
  highlight(-1);
  try {
    show(await getJSON("page/search", { text: input.value }, signal));
  } catch {
    if (!signal.aborted) show([]); // the query itself will report the cause
  }
}

// onSearch calls choose with a name, and whether it is to join the seeds.
export function onSearch(choose) {
  function submit(add, name = names[active] ?? input.value) {
    if (name === "") return input.focus();
    close();
    input.value = "";
    choose(name, add);
  }
  byId("search").addEventListener("submit", (event) => {
    event.preventDefault();
    submit(false);
  });
  byId("add").addEventListener("click", () => submit(true));
  // A press on the list must not close it by taking the focus.
  list.addEventListener("mousedown", (event) => event.preventDefault());
  list.addEventListener("click", (event) => {
    const place = [...list.children].indexOf(event.target.closest("li"));
    if (place >= 0) submit(event.shiftKey, names[place]);
  });
  input.addEventListener("input", () => (input.value === "" ? close() : suggest()));
  input.addEventListener("blur", close);
  input.addEventListener("keydown", (event) => {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (event.isComposing) return;
    if (step && list.hidden) suggest();
    else if (step) highlight(active < 0 && step < 0 ? names.length - 1 : (active + step + names.length) % names.length);
    else if (event.key === "Escape" && !list.hidden) close();
    else if (event.key === "Enter" && event.shiftKey) submit(true);
    else return;
    event.preventDefault();
  });
}
