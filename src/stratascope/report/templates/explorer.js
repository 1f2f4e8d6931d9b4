// The policy map, and the chosen group's cost-effectiveness plane. Text only ever goes in as text.
"use strict";
const byId = (id) => document.getElementById(id);
const maps = JSON.parse(byId("data").textContent); // one for everyone, or for each sex and named group
let [data] = maps;
const rows = data.ccdRisk.length;

const largest = (values) => values.reduce((a, b) => Math.max(a, b));
const number = (value, digits = 0) =>
  value.toLocaleString("en-US", { minimumFractionDigits: digits, maximumFractionDigits: digits });
const short = (value) => value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 3 });
const money = (value) => (data.currency === "USD" ? `$${number(value)}` : `${number(value)} ${data.currency}`);
const percent = (share) => (share > 0 && share < 0.0005 ? "under 0.1%" : `${number(100 * share, 1)}%`);
const step = () => data.steps[byId("wtp").valueAsNumber];

let selected = data.weight.indexOf(largest(data.weight));

function draw(parent, tag, attributes, text) {
  const element = parent.appendChild(document.createElementNS(parent.namespaceURI, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  if (text !== undefined) element.textContent = text;
  return element;
}

// Clears a chart, titles its axes, and returns its plotting area.
function frame(svg, height, top, xTitle, yTitle) {
  svg.replaceChildren();
  svg.setAttribute("height", height);
  const [left, right, bottom] = [58, svg.clientWidth - 14, height - 44];
  const centred = { "text-anchor": "middle", "font-size": 13 };
  draw(svg, "text", { x: (left + right) / 2, y: height - 5, ...centred }, xTitle);
  draw(svg, "text", { transform: `translate(13 ${(top + bottom) / 2}) rotate(-90)`, ...centred }, yTitle);
  const xLabel = (x, text) => draw(svg, "text", { x, y: bottom + 20, "text-anchor": "middle" }, text);
  const yLabel = (y, text) => draw(svg, "text", { x: left - 5, y: y + 4, "text-anchor": "end" }, text);
  return { left, top, bottom, width: right - left, height: bottom - top, xLabel, yLabel };
}

function fillTable(table, header, lines) {
  table.replaceChildren();
  const head = draw(table, "tr", {});
  for (const label of header) draw(head, "th", {}, label);
  return lines.map((cells) => {
    const row = draw(table, "tr", {});
    for (const cell of cells) draw(row, "td", {}, cell);
    return row;
  });
}

function drawMap() {
  const svg = byId("map");
  const height = rows > 1 ? Math.min(440, Math.max(300, svg.clientWidth * 0.65)) : 130;
  const area = frame(svg, height, 10, "Predicted CRC risk (× the mean)", rows > 1 ? "Competing-death risk (× the mean)" : "");
  const [width, depth] = [area.width / data.crcRisk.length, area.height / rows];
  const corner = (group) => ({
    x: area.left + Math.floor(group / rows) * width,
    y: area.bottom - ((group % rows) + 1) * depth,
  });
  const heaviest = largest(data.weight);
  const { best, used, colours } = step();
  let borders = "";
  best.forEach((option, group) => {
    const { x, y } = corner(group);
    const cell = draw(svg, "rect", { x, y, width, height: depth, fill: colours[used.indexOf(option)], "data-group": group });
    draw(cell, "title", {}, `${groupName(group)}: ${data.schedules[option]}`);
    const r = 0.42 * Math.min(width, depth, 40) * Math.sqrt(data.weight[group] / heaviest);
    if (r > 0.3) draw(svg, "circle", { cx: x + width / 2, cy: y + depth / 2, r, fill: "white", stroke: "black", "stroke-width": 0.3 });
    if (group >= rows && best[group - rows] !== option) borders += `M${x} ${y}v${depth}`;
    if (group % rows && best[group - 1] !== option) borders += `M${x} ${y + depth}h${width}`;
  });
  draw(svg, "path", { d: borders, fill: "none", stroke: "#222", "stroke-linecap": "square" });
  numberRegions(svg, (group) => ({ x: corner(group).x + width / 2, y: corner(group).y + depth / 2 }));
  draw(svg, "rect", { id: "selected", ...corner(selected), width, height: depth, fill: "none", stroke: "#d55e00", "stroke-width": 3 });
  data.crcRisk.forEach((risk, i) => i % Math.ceil(44 / width) || area.xLabel(area.left + (i + 0.5) * width, short(risk)));
  if (rows > 1) data.ccdRisk.forEach((risk, i) => i % Math.ceil(26 / depth) || area.yLabel(area.bottom - (i + 0.5) * depth, short(risk)));
}

// Each schedule's number goes near the middle of its groups, wherever there is room.
function numberRegions(svg, centre) {
  const { best, used } = step();
  const taken = [];
  used.forEach((option, i) => {
    const places = [...best.keys()].filter((group) => best[group] === option).map(centre);
    const [x, y] = ["x", "y"].map((axis) => places.reduce((sum, place) => sum + place[axis], 0) / places.length);
    const away = (place) => Math.hypot(place.x - x, place.y - y);
    const free = places.filter((a) => taken.every((b) => Math.abs(a.x - b.x) > 17 || Math.abs(a.y - b.y) > 16));
    const [place] = free.sort((a, b) => away(a) - away(b));
    if (!place) return;
    taken.push(place);
    draw(svg, "text", { x: place.x, y: place.y + 4, "text-anchor": "middle", class: "number" }, i + 1);
  });
}

function listSchedules() {
  const { used, shares, colours } = step();
  const lines = used.map((option, i) => [`${i + 1}. ${data.schedules[option]}`, percent(shares[i])]);
  fillTable(byId("schedules"), ["Schedule", "People"], lines).forEach((row, i) => {
    row.firstChild.prepend(draw(row.firstChild, "span", { class: "swatch", style: `background: ${colours[i]}` }));
  });
}

function groupName(group) {
  const crc = `CRC risk ${short(data.crcRisk[Math.floor(group / rows)])}`;
  return rows > 1 ? `${crc}, competing-death risk ${short(data.ccdRisk[group % rows])}` : crc;
}

// Round ticks that span the values, and where a value lies along them, from 0 to 1.
function scale(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const rough = (high - low || 1) / 5;
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough);
  const first = Math.floor(low / gap);
  const gaps = Math.max(Math.ceil(high / gap) - first, 1);
  return {
    ticks: Array.from({ length: gaps + 1 }, (_, i) => (first + i) * gap),
    place: (value) => (value / gap - first) / gaps,
  };
}

function drawGroup() {
  const [cost, qalys, frontier] = [data.cost[selected], data.qalys[selected], data.frontier[selected]];
  const [best, ties] = [step().best[selected], step().ties[selected] ?? []];
  byId("group-name").textContent = `${groupName(selected)}: ${percent(data.weight[selected])} of people`;
  byId("group-best").textContent =
    `Best: ${data.schedules[best]}. ` +
    (ties.length ? `Near ties: ${ties.map((option) => data.schedules[option]).join("; ")}.` : "There is no near tie.");

  const svg = byId("plane");
  const area = frame(svg, 290, 10, `Cost (${data.currency} per 1000 people)`, `${data.benefit} (per 1000 people)`);
  const [across, up] = [scale(cost), scale(qalys)];
  const x = (value) => area.left + across.place(value) * (area.width - 6);
  const y = (value) => area.bottom - up.place(value) * area.height;
  for (const tick of across.ticks) area.xLabel(x(tick), short(tick));
  for (const tick of up.ticks) {
    draw(svg, "line", { x1: area.left, x2: area.left + area.width, y1: y(tick), y2: y(tick), stroke: "#e4e4e4" });
    area.yLabel(y(tick), short(tick));
  }
  const at = (option) => `${x(cost[option])} ${y(qalys[option])}`;
  const mark = (option, tag, attributes) =>
    draw(draw(svg, tag, { transform: `translate(${at(option)})`, ...attributes }), "title", {}, data.schedules[option]);
  draw(svg, "polyline", { points: frontier.map(at).join(" "), fill: "none", stroke: "#0072b2", "stroke-width": 2 });
  cost.forEach((_, option) => mark(option, "circle", { r: 3, fill: frontier.includes(option) ? "#0072b2" : "#aaa" }));
  for (const option of ties) mark(option, "circle", { r: 7, fill: "none", stroke: "#d55e00", "stroke-width": 2 });
  mark(data.uniform, "path", { d: "M-8 -8H8V8H-8Z", fill: "none", stroke: "black" });
  mark(best, "path", { d: "M0 -8L8 0L0 8L-8 0Z", fill: "#d55e00" });

  const lines = frontier.map((option, i) => {
    const before = frontier[i - 1];
    const gained = qalys[option] - qalys[before];
    const icer = gained > 0 ? short((cost[option] - cost[before]) / gained) : "";
    return [data.schedules[option], short(cost[option]), number(qalys[option], 1), icer];
  });
  const made = fillTable(byId("frontier"), ["On the frontier", "Cost", data.amount, `Cost per ${data.unit}`], lines);
  made[frontier.indexOf(best)]?.classList.add("best");
}

function redraw() {
  byId("wtp-value").textContent = money(step().wtp);
  drawMap();
  listSchedules();
  drawGroup();
}

function select(group) {
  if (group >= 0 && group < data.weight.length) selected = group;
  redraw();
}

Object.assign(byId("wtp"), { max: data.steps.length - 1, value: data.start });
if (data.stride > 1) byId("stride").textContent = `The grid is large, so the map shows one group in ${data.stride} along each axis.`;
byId("wtp").addEventListener("input", redraw);
byId("whom")?.addEventListener("change", (event) => {
  data = maps[event.target.selectedIndex];
  redraw();
});
byId("map").addEventListener("click", (event) => select(Number(event.target.dataset.group)));
byId("map").addEventListener("keydown", (event) => {
  const move = { ArrowUp: 1, ArrowDown: -1, ArrowRight: rows, ArrowLeft: -rows }[event.key];
  if (!move) return;
  event.preventDefault();
  select(selected + move);
});
window.addEventListener("resize", redraw);
redraw();
