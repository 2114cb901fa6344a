// The table of members. All are sorted, and some are shown.

import { amount, brief, byId, html, percent, shown, vertexButton, visible, whole } from "./dom.js";

const firstRows = 100;
const mostAttributes = 4;
const byText = new Intl.Collator(undefined, { numeric: true }).compare;

// A column sorts by its value, and shows its cell. Its sign is the direction that it sorts in first.
const place = {
  key: "place", heading: "#", title: "Nearness: first the members that are nearest to the seeds",
  sign: 1, value: (m) => m.place, cell: (m) => whole(m.place),
};
const fixedColumns = [
  place,
  { key: "vertex", heading: "Vertex", sign: 1, value: shown, cell: vertexButton },
  { key: "score", heading: "Heat", sign: -1, value: (m) => m.score, cell: (m) => brief(m.score) },
  { key: "degree", heading: "Degree", sign: -1, value: (m) => m.degree, cell: (m) => amount(m.degree) },
  {
    key: "inside", heading: "Inside", title: "The share of its edge weight that stays in the cluster",
    sign: -1, value: (m) => m.inside, cell: (m) => percent(m.inside),
  },
];

function attributeColumn(name) {
  const value = (m) => m.attributes.get(name);
  return { key: "attribute", heading: name, sign: 1, value, cell: (m) => visible(String(value(m) ?? "")) };
}

let members = [];
let seeds;
let columns;
let order = { column: place, sign: 1 };
let rows = firstRows;

export function showMembers(view, query) {
  members = view.members.map((m, i) => ({ ...m, place: i + 1, attributes: new Map(Object.entries(m.attributes ?? {})) }));
  seeds = new Set(query.getAll("seed"));
  const names = [...new Set([...query.getAll("color-by"), ...view.schema.keys])]
    .filter((name) => name !== view.schema.label && members.some((m) => m.attributes.has(name)));
  columns = [...fixedColumns, ...names.slice(0, mostAttributes).map(attributeColumn)];
  const sorted = columns.find(({ key, heading }) => key === order.column.key && heading === order.column.heading);
  order = sorted ? { column: sorted, sign: order.sign } : { column: place, sign: 1 };
  byId("columns").replaceChildren(...columns.map(header));
  rows = firstRows;
  render();
}

function header(column) {
  function onclick() {
    order = { column, sign: column === order.column ? -order.sign : column.sign };
    render();
  }
  const cell = html("th", { scope: "col", className: column.key }, html("button", { title: column.title ?? "", onclick }, visible(column.heading)));
  cell.dataset.key = column.key;
  return cell;
}

// compare puts a member that has no value last, in either direction.
function compare(a, b) {
  const [x, y] = [a, b].map(order.column.value);
  if (x === undefined || y === undefined) return (x === undefined) - (y === undefined);
  return order.sign * (typeof x === "number" && typeof y === "number" ? x - y : byText(x, y));
}

function render() {
  const hottest = members.reduce((most, member) => Math.max(most, member.score), 0);
  members.sort((a, b) => compare(a, b) || a.place - b.place);
  const body = document.createDocumentFragment();
  for (const member of members.slice(0, rows)) {
    const cells = columns.map(({ key, cell }) => html("td", { className: key }, cell(member)));
    const row = html("tr", { className: seeds.has(member.vertex) ? "seed" : "" }, ...cells);
    row.style.setProperty("--share", `${(100 * member.score) / (hottest || 1)}%`);
    body.append(row);
  }
  byId("members").replaceChildren(body);
  columns.forEach((column, i) => {
    byId("columns").cells[i].ariaSort = column !== order.column ? null : order.sign > 0 ? "ascending" : "descending";
  });
  byId("more").hidden = members.length <= rows;
  byId("more").textContent = `Show more (${whole(rows)} of ${whole(members.length)} shown)`;
}

byId("more").addEventListener("click", () => {
  const firstNew = rows;
  rows *= 4;
  render();
  byId("members").rows[firstNew].querySelector("button").focus();
});
