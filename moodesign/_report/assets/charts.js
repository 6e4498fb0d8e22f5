// Numbers, scales and drawing surfaces. Text reaches the page as text nodes only, never as markup.
const DATA = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const FADED = "#dde1e6";

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== false) node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}
const html = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const svg = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

const GROUPED = new Intl.NumberFormat("en-US", { maximumFractionDigits: 0 });
const IN_FULL = new Intl.NumberFormat("en-US", { maximumSignificantDigits: 11 });

function number(value) {
  if (Number.isNaN(value)) return "-";
  const size = Math.abs(value);
  if (size >= 1e12 || (size < 1e-4 && size > 0)) return Number(value.toPrecision(4)).toExponential();
  return size >= 9999.5 ? GROUPED.format(value) : String(Number(value.toPrecision(4)));
}

function shortened(text, length) {
  return text.length > length ? text.slice(0, length - 1) + "…" : text;
}

function roundTicks(low, high, count, whole) {
  const rough = (high - low) / count, decade = 10 ** Math.floor(Math.log10(rough));
  const step = Math.max(whole ? 1 : 0, decade * [1, 2, 5, 10].find((factor) => factor * decade >= rough));
  const first = Math.ceil(low / step), length = Math.floor(high / step) - first + 1;
  return Array.from({ length: Math.min(length, 50) || 0 }, (_, k) => (first + k) * step);
}

function logTicks(low, high, count) {
  const first = Math.floor(Math.log10(low)), decades = Math.log10(high / low), ticks = [];
  const factors = 3 * decades <= count + 2 ? [1, 2, 5] : [1];
  for (let power = first; 10 ** power <= high; power += Math.ceil(decades / count)) {
    ticks.push(...factors.map((factor) => factor * 10 ** power));
  }
  return ticks.filter((tick) => low <= tick && tick <= high);
}

// Maps a column's values to the pixels from `start` to `end`, with `pad` of its extent spare at each side.
function scale(column, start, end, pad) {
  const log = column.log && column.low > 0 && column.high > column.low;
  const [into, back] = log ? [Math.log, Math.exp] : [(value) => value, (value) => value];
  const extent = into(column.high) - into(column.low);
  const spare = column.words ? 0.4 : extent ? pad * extent : Math.abs(column.low) * 0.05 || 1;
  const low = into(column.low) - spare, high = into(column.high) + spare;
  return {
    log,
    at: (value) => start + ((into(value) - low) / (high - low)) * (end - start),
    valueAt: (pixel) => back(low + ((pixel - start) / (end - start)) * (high - low)),
    ticks(count) {
      if (column.words) {
        const stride = Math.ceil(column.words.length / (2 * count));
        return column.words.map((word, k) => [k, shortened(word, 16)]).filter(([k]) => k % stride === 0);
      }
      if (column.levels?.length <= 5 && column.whole) return column.levels.filter(Number.isFinite).map((v) => [v, number(v)]);
      let values = log ? logTicks(back(low), back(high), count) : [];
      if (values.length < 2) values = roundTicks(back(low), back(high), count, column.whole);
      const isPlain = (value) => value === 0 || (Math.abs(value) >= 1e-5 && Math.abs(value) < 1e10);
      return values.map((value) => [value, isPlain(value) ? IN_FULL.format(value + 0) : number(value)]);
    },
  };
}

// Canvases for the many points and lines, under an SVG for text. Both scale with the page and in print.
function surface(id, width, height, layers) {
  const sharpness = 2, picture = svg("svg", { viewBox: `0 0 ${width} ${height}` });
  const canvases = Array.from({ length: layers }, () =>
    html("canvas", { width: width * sharpness, height: height * sharpness }));
  byId(id).append(...canvases, picture);
  const pens = canvases.map((canvas) => canvas.getContext("2d"));
  pens.forEach((pen) => pen.scale(sharpness, sharpness));
  const place = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(picture.getScreenCTM().inverse());
  return { picture, pens, place };
}

function frame(box, x, y, xLabel, yLabel) {
  const parts = [svg("path", { class: "axis", fill: "none", d: `M${box.left} ${box.top}V${box.bottom}H${box.right}` })];
  for (const [value, text] of x.ticks(7)) {
    parts.push(
      svg("path", { class: "grid", d: `M${x.at(value)} ${box.top}V${box.bottom}` }),
      svg("text", { x: x.at(value), y: box.bottom + 16, "text-anchor": "middle" }, text));
  }
  for (const [value, text] of y.ticks(6)) {
    parts.push(
      svg("path", { class: "grid", d: `M${box.left} ${y.at(value)}H${box.right}` }),
      svg("text", { x: box.left - 6, y: y.at(value) + 4, "text-anchor": "end" }, text));
  }
  const title = (text, axis, transform) =>
    svg("text", { transform, "text-anchor": "middle", "font-weight": 600 }, text + (axis.log ? ", log scale" : ""));
  return [
    ...parts,
    title(xLabel, x, `translate(${(box.left + box.right) / 2} ${box.bottom + 35})`),
    title(yLabel, y, `translate(12 ${(box.top + box.bottom) / 2}) rotate(-90)`),
  ];
}

// Calls `dragged(from, to)` while the pointer drags, or `clicked(at)` if it is released without moving.
function onDrag(node, place, dragged, clicked) {
  let from = null, moved = false;
  node.addEventListener("pointerdown", (event) => {
    [from, moved] = [place(event), false];
    node.setPointerCapture(event.pointerId);
  });
  node.addEventListener("pointermove", (event) => {
    if (!from) return;
    const to = place(event);
    moved ||= Math.hypot(to.x - from.x, to.y - from.y) > 4;
    if (moved) dragged(from, to);
  });
  node.addEventListener("pointerup", () => {
    if (from && !moved) clicked(from);
    from = null;
  });
  node.addEventListener("pointercancel", () => (from = null));
}

// Each group has a shape as well as a colour, for readers and printers that see no colour.
const SHAPES = [[0], [4, 0.25, 1.25], [3, -0.5, 1.4], [4, 0, 1.3], [3, 0.5, 1.4], [5, -0.5, 1.15], [3, 0, 1.4]];

function drawMarker(pen, group, x, y, radius) {
  const [corners, turn, stretch] = SHAPES[group % SHAPES.length];
  pen.beginPath();
  if (!corners) pen.arc(x, y, radius, 0, 2 * Math.PI);
  for (let k = 0; k < corners; k++) {
    const angle = Math.PI * (turn + (2 * k) / corners);
    pen.lineTo(x + stretch * radius * Math.cos(angle), y + stretch * radius * Math.sin(angle));
  }
  pen.fill();
}

function drawConvergence({ label, counts, values }) {
  const box = { left: 76, right: 620, top: 8, bottom: 190 };
  const x = scale({ low: counts[0], high: counts.at(-1), log: true, whole: true }, box.left, box.right, 0.02);
  const y = scale({ low: Math.min(...values), high: Math.max(...values) }, box.bottom, box.top, 0.05);
  const points = counts.map((count, k) => `${x.at(count)},${y.at(values[k])}`).join(" ");
  surface("progress", 640, 232, 0).picture.append(
    ...frame(box, x, y, "evaluations", label),
    svg("polyline", { points, fill: "none", stroke: DATA.colours[0], "stroke-width": 2 }));
}
