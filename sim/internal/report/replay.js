"use strict";

// What a router is to another, as in replay.go. Here routers go by index, which is their number less one.
const HEARD_BY = 1, WIRED = 2, ADJACENT = 4, ADVERTISED = 8, RELAY = 16, LINK_BITS = 5;
const PADDING = 24, MAX_HEIGHT = 600, MAX_LABELED = 100;

const byId = id => document.getElementById(id);
const color = name => getComputedStyle(document.documentElement).getPropertyValue("--" + name);
const replays = JSON.parse(byId("replays").textContent);
const canvas = byId("map"), pen = canvas.getContext("2d"), slider = byId("time");

let replay, view, places = [], chosen = -1, playing = false;

// fit sizes the canvas to hold every place of the replay.
function fit() {
  let left = Infinity, right = -Infinity, low = Infinity, high = -Infinity;
  for (const f of replay.frames) {
    left = Math.min(left, ...f.x), right = Math.max(right, ...f.x);
    low = Math.min(low, ...f.y), high = Math.max(high, ...f.y);
  }
  const width = canvas.clientWidth;
  const scale = Math.min((width - 2 * PADDING) / Math.max(right - left, 1), (MAX_HEIGHT - 3 * PADDING) / Math.max(high - low, 1));
  const height = Math.ceil((high - low) * scale) + 3 * PADDING;
  view = { width, height, scale, x: x => width / 2 + (x - (left + right) / 2) * scale, y: y => PADDING + (high - y) * scale };
  canvas.style.height = height + "px";
  canvas.width = width * devicePixelRatio, canvas.height = height * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
}

// linksWith returns the pairs [from, to] that have a bit set.
function linksWith(frame, bit) {
  return frame.links.flatMap((links, from) => links.filter(l => l & bit).map(l => [from, (l >> LINK_BITS) - 1]));
}

function stroke(links, name, width, dashes = []) {
  pen.beginPath();
  for (const [from, to] of links) {
    pen.moveTo(...places[from]);
    pen.lineTo(...places[to]);
  }
  pen.strokeStyle = color(name), pen.lineWidth = width;
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

function disc([x, y], radius, fill) {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  pen.fillStyle = fill;
  pen.fill();
}

const carries = (frame, from, to) => frame.links[from].some(l => l >> LINK_BITS === to + 1 && l & (HEARD_BY | WIRED));

// arrives follows the routes from a router to the chosen one.
function arrives(frame, at) {
  for (let hops = 0; at !== chosen; hops++) {
    const next = frame.nextHop[at][chosen] - 1;
    if (next < 0 || hops > places.length || !carries(frame, at, next)) return false;
    at = next;
  }
  return true;
}

function drawLinks(frame) {
  const shown = bit => linksWith(frame, bit).filter(([from]) => chosen < 0 || from === chosen);
  if (byId("inRange").checked) stroke(linksWith(frame, HEARD_BY), "in-range", 1);
  stroke(linksWith(frame, WIRED), "ink", 4);
  if (byId("advertised").checked) stroke(shown(ADVERTISED), "advertised", byId("adjacent").checked ? 3.5 : 1.6);
  if (byId("adjacent").checked) stroke(shown(ADJACENT), "adjacent", 1.6);
  if (chosen >= 0 && frame.nextHop) {
    const hops = frame.nextHop.map((table, from) => [from, table[chosen] - 1]).filter(([, to]) => to >= 0);
    stroke(hops.filter(hop => carries(frame, ...hop)), "ink", 1.2, [4, 3]);
    stroke(hops.filter(hop => !carries(frame, ...hop)), "lost", 2.5, [4, 3]);
  }
}

function drawRouters(frame) {
  const relays = new Set(linksWith(frame, RELAY).filter(([from]) => chosen < 0 || from === chosen).map(([, to]) => to));
  const radius = places.length <= MAX_LABELED ? 9 : 3.5;
  pen.font = "10px system-ui, sans-serif", pen.textAlign = "center", pen.textBaseline = "middle";
  places.forEach((place, i) => {
    let fill = "#fff", dark = true;
    if (frame.down?.includes(i + 1)) fill = color("in-range"), dark = false;
    else if (i === chosen || i >= replay.radios) fill = color("ink");
    else if (chosen >= 0 && frame.nextHop && !arrives(frame, i)) fill = color("lost");
    else fill = relays.has(i) && byId("relays").checked ? color("relays") : fill, dark = false;
    disc(place, radius + 1, color("ink"));
    disc(place, radius, fill);
    pen.fillStyle = dark ? "#fff" : color("ink");
    if (places.length <= MAX_LABELED) pen.fillText(i + 1, place[0], place[1] + 0.5);
  });
}

function drawScale() {
  const y = view.height - 8, length = Math.min(replay.range * view.scale, view.width);
  pen.fillStyle = color("faint"), pen.font = "12px system-ui, sans-serif", pen.textAlign = "left";
  pen.fillRect(0, y, length, 1.5);
  pen.fillText(`radio range, ${replay.range} m`, 0, y - 9);
}

function describe(frame) {
  const delivery = frame.delivery === null ? "no pair is connected" : `${(100 * frame.delivery).toFixed(1)}% of connected pairs arrive`;
  const adjacencies = linksWith(frame, ADJACENT).length / places.length;
  byId("status").textContent = `${frame.at.toFixed(1)} s · ${delivery} · ${frame.control} kbit/s of control traffic · ` +
    `${adjacencies.toFixed(1)} adjacencies per router`;
  byId("hint").textContent = chosen < 0 ? "Click a router to see its own links and relays" + (frame.nextHop ? ", and the routes to it." : ".") :
    `Router ${chosen + 1}.` + (frame.nextHop ? " Dashes are the routes to it. Packets from red routers do not arrive." : "");
}

function draw() {
  const index = Math.floor(slider.value), part = slider.value - index;
  const frame = replay.frames[index], next = replay.frames[index + 1] ?? frame;
  places = frame.x.map((x, i) => [view.x(x + part * (next.x[i] - x)), view.y(frame.y[i] + part * (next.y[i] - frame.y[i]))]);
  pen.clearRect(0, 0, view.width, view.height);
  if (chosen >= 0 && chosen < replay.radios) disc(places[chosen], replay.range * view.scale, "#0072b214");
  drawLinks(frame);
  drawRouters(frame);
  drawScale();
  describe(frame);
}

function load() {
  replay = replays[byId("case").selectedIndex];
  slider.max = replay.frames.length - 1;
  if (chosen >= replay.frames[0].x.length) chosen = -1;
  fit();
  draw();
}

let lastPaint;

function animate(now) {
  const at = Number(slider.value) + Math.max(now - lastPaint, 0) / 1000 * byId("speed").value / replay.step;
  lastPaint = now;
  slider.value = at > slider.max ? 0 : at;
  draw();
  playing = requestAnimationFrame(animate);
}

byId("play").onclick = () => {
  lastPaint = performance.now();
  playing = playing ? cancelAnimationFrame(playing) : requestAnimationFrame(animate);
  byId("play").textContent = playing ? "Pause" : "Play";
};

canvas.onclick = event => {
  const distances = places.map(([x, y]) => Math.hypot(x - event.offsetX, y - event.offsetY));
  const nearest = distances.indexOf(Math.min(...distances));
  chosen = distances[nearest] < 16 && nearest !== chosen ? nearest : -1;
  draw();
};

for (const id of ["inRange", "adjacent", "advertised", "relays", "time"]) byId(id).oninput = draw;
for (const r of replays) byId("case").add(new Option(r.name));
byId("case").onchange = onresize = load;
load();
