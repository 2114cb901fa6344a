// Builds nodes. Names only ever become text nodes, never markup.

export const byId = (id) => document.getElementById(id);

export function html(tag, properties, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

// svg builds a drawing from the server's tree of elements.
export function svg({ tag, attributes = [], text = "", children = [] }) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (let i = 0; i < attributes.length; i += 2) node.setAttribute(attributes[i], attributes[i + 1]);
  node.append(text, ...children.map(svg));
  return node;
}

// visible spells out the characters that would vanish, or reorder the text round them.
export const visible = (name) =>
  name.replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, (c) => "\\u" + c.charCodeAt(0).toString(16).padStart(4, "0"));

export const whole = (n) => n.toLocaleString("en");
export const brief = (x) => (x > 0 && x < 1e-4 ? x.toExponential(2) : String(Number(x.toPrecision(3))));
export const amount = (x) => (Number.isInteger(x) ? whole(x) : x.toLocaleString("en", { maximumSignificantDigits: 6 }));
export const percent = (share) => `${Math.round(100 * share)}%`;
export const count = (n, one, many) => `${whole(n)} ${n === 1 ? one : many}`;

// shown is what people know a vertex by.
export const shown = ({ vertex, label }) => visible(label || vertex);

// vertexButton inspects a vertex. main.js listens for them all.
export const vertexButton = (known) => html("button", { className: "inspect", value: known.vertex }, shown(known));

// withoutCut leaves the choice of cut to the query. A level implies the levels, so they stay.
export function withoutCut(query) {
  const next = new URLSearchParams(query);
  if (next.has("level")) next.set("levels", "true");
  next.delete("level");
  next.delete("members");
  return next;
}

// startingFrom keeps the options of a query, apart from those that belong to its seeds or to the map.
export function startingFrom(seeds, query) {
  const options = [...withoutCut(query)].filter(([key]) => !["seed", "seed-weights", "community", "depth", "skip"].includes(key));
  return new URLSearchParams([...seeds.map((seed) => ["seed", seed]), ...options]);
}
