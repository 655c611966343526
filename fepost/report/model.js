// Draws the data of model.py on a plain canvas, so that it needs no WebGL, which many offices turn off.
"use strict";
const byId = (id) => document.getElementById(id);
const unpacked = (text, Kind) => new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
const data = JSON.parse(byId("model-data").textContent);
const points = unpacked(data.points, Float32Array), triangles = unpacked(data.triangles, Uint16Array);
const canvas = byId("model-view"), context = canvas.getContext("2d"), { width, height } = canvas;
const image = context.createImageData(width, height);
const depths = new Float32Array(width * height), nearestPoint = new Int32Array(width * height);
const placed = new Float32Array(points.length);
const UNKNOWN = 255, GREY = 200;
let view, shown, isWaiting = false;

function resetView() {
  view = { axes: data.axes.map((row) => [...row]), zoom: 1.15 * height, x: width / 2, y: height / 2 };
  redraw();
}

function redraw() {
  if (!isWaiting) requestAnimationFrame(draw);
  isWaiting = true;
}

function draw() {
  isWaiting = false;
  for (let p = 0; p < points.length; p += 3) {
    const [right, up, near] = view.axes.map((a) => a[0] * points[p] + a[1] * points[p + 1] + a[2] * points[p + 2]);
    placed[p] = view.x + view.zoom * right;
    placed[p + 1] = view.y - view.zoom * up;
    placed[p + 2] = view.zoom * near;
  }
  image.data.fill(255);
  depths.fill(-Infinity);
  nearestPoint.fill(-1);
  for (let t = 0; t < triangles.length; t += 3) drawTriangle(triangles[t], triangles[t + 1], triangles[t + 2]);
  context.putImageData(image, 0, 0);
}

function drawTriangle(a, b, c) {
  const x = placed[3 * a], y = placed[3 * a + 1], z = placed[3 * a + 2];
  const bx = placed[3 * b] - x, by = placed[3 * b + 1] - y, bz = placed[3 * b + 2] - z;
  const cx = placed[3 * c] - x, cy = placed[3 * c + 1] - y, cz = placed[3 * c + 2] - z;
  const area = bx * cy - by * cx;
  if (!area) return;
  const light = 0.6 + (0.4 * Math.abs(area)) / Math.hypot(by * cz - bz * cy, bz * cx - bx * cz, area);
  const left = Math.max(Math.ceil(x + Math.min(0, bx, cx)), 0), right = Math.min(x + Math.max(0, bx, cx), width - 1);
  const top = Math.max(Math.ceil(y + Math.min(0, by, cy)), 0), bottom = Math.min(y + Math.max(0, by, cy), height - 1);
  const { levels, colours } = shown;
  const isKnown = levels[a] !== UNKNOWN && levels[b] !== UNKNOWN && levels[c] !== UNKNOWN;
  for (let row = top; row <= bottom; row++) {
    for (let column = left; column <= right; column++) {
      const ofB = ((column - x) * cy - (row - y) * cx) / area, ofC = (bx * (row - y) - by * (column - x)) / area;
      const ofA = 1 - ofB - ofC, depth = z + ofB * bz + ofC * cz, pixel = row * width + column;
      if (Math.min(ofA, ofB, ofC) < -1e-4 || depth <= depths[pixel]) continue;
      const point = ofA >= Math.max(ofB, ofC) ? a : ofB >= ofC ? b : c;
      const level = isKnown ? Math.round(ofA * levels[a] + ofB * levels[b] + ofC * levels[c]) : levels[point];
      depths[pixel] = depth;
      nearestPoint[pixel] = point;
      for (let k = 0; k < 3; k++) image.data[4 * pixel + k] = light * (level === UNKNOWN ? GREY : colours[3 * level + k]);
    }
  }
}

function turn(first, second, angle) {
  const u = view.axes[first], v = view.axes[second], cos = Math.cos(angle), sin = Math.sin(angle);
  view.axes[first] = u.map((own, k) => cos * own + sin * v[k]);
  view.axes[second] = v.map((own, k) => cos * own - sin * u[k]);
}

function choose() {
  const [analysis, field] = choices[byId("model-field").selectedIndex];
  const colours = unpacked(field.colours, Uint8Array);
  const columns = analysis.fields.map((own) => [own.title, own.values.split(" ")]);
  shown = { levels: unpacked(field.levels, Uint8Array), colours, nodes: analysis.nodes.split("\n"), columns };
  const stops = [0, 42, 85, 127, 170, 212, 254].map((level) => `rgb(${colours.slice(3 * level, 3 * level + 3).join()})`);
  byId("model-bar").style.background = `linear-gradient(to right, ${stops.join()})`;
  [byId("model-low").textContent, byId("model-high").textContent] = field.ends;
  redraw();
}

function pixelOf(event) {
  const scale = width / canvas.clientWidth;
  return [Math.round(scale * event.offsetX), Math.round(scale * event.offsetY), scale];
}

function probe(event) {
  const [column, row] = pixelOf(event), point = nearestPoint[row * width + column];
  if (!(point >= 0)) return;
  const values = shown.columns.map(([title, own]) => `${title} ${own[point]}`);
  byId("model-probe").textContent = `node ${shown.nodes[point]}: ${values.join(", ")}`;
}

canvas.addEventListener("pointerdown", probe);
canvas.addEventListener("pointermove", (event) => {
  if (!event.buttons) return probe(event);
  if (event.shiftKey || event.buttons > 1) {
    view.x += pixelOf(event)[2] * event.movementX;
    view.y += pixelOf(event)[2] * event.movementY;
  } else {
    turn(0, 2, event.movementX / 120);
    turn(1, 2, -event.movementY / 120);
  }
  redraw();
});
canvas.addEventListener("wheel", (event) => {
  event.preventDefault();
  const [x, y] = pixelOf(event), factor = event.deltaY < 0 ? 1.2 : 1 / 1.2;
  Object.assign(view, { zoom: factor * view.zoom, x: x + factor * (view.x - x), y: y + factor * (view.y - y) });
  redraw();
}, { passive: false });
canvas.addEventListener("dblclick", resetView);

const choices = data.analyses.flatMap((analysis) => analysis.fields.map((field) => [analysis, field]));
for (const [analysis, field] of choices) byId("model-field").add(new Option(`${analysis.name}: ${field.title}`));
byId("model-field").addEventListener("change", choose);
byId("model").hidden = false;
choose();
resetView();
