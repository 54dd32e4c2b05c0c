"use strict";
const { times, products, pipes, levels } = JSON.parse(document.getElementById("timeline").textContent);
const slider = document.getElementById("time");
const rows = document.querySelectorAll(".pipes li");
const periods = times.length - 1;

function linefillAt(pipe, time) {
  const line = [...pipe.linefill];
  for (const lot of pipe.lots.slice(0, time)) {
    if (lot > 0) {
      line.pop();
      line.unshift(lot);
    } else if (lot < 0) {
      line.shift();
      line.push(-lot);
    }
  }
  return line;
}

function batchesOf(line) {
  const batches = [];
  line.forEach((number, start) => {
    if (number === line[start - 1]) batches.at(-1).length++;
    else batches.push({ ...products[number - 1], number, start, length: 1 });
  });
  return batches;
}

function asBar(batch, pipe) {
  const bar = document.createElement("span");
  bar.textContent = batch.number;
  bar.title = `${batch.name}, ${(batch.length * pipe.lot).toLocaleString("en-GB")} m³`;
  Object.assign(bar.style, { flexGrow: batch.length, background: batch.colour, color: batch.ink });
  return bar;
}

function asDash(batch, pipe, course) {
  const dash = course.cloneNode();
  const segments = pipe.linefill.length;
  dash.setAttribute("pathLength", segments);
  const strokeDasharray = `0 ${batch.start} ${batch.length} ${segments}`;
  Object.assign(dash.style, { stroke: batch.colour, strokeWidth: 4.6, strokeDasharray });
  return dash;
}

function doing(lot) {
  if (lot === undefined) return "";
  if (lot === 0) return "idle";
  const name = products[Math.abs(lot) - 1].name;
  return lot > 0 ? `pumping ${name} →` : `← pumping ${name}`;
}

const cursors = [...document.querySelectorAll("[data-horizon]")].map((plot) => {
  const { x, y, width, height } = plot.getBBox();
  const cursor = document.createElementNS(plot.namespaceURI, "path");
  cursor.setAttribute("class", "cursor");
  plot.ownerSVGElement.append(cursor);
  plot.ownerSVGElement.addEventListener("click", (event) => {
    const box = plot.getBoundingClientRect();
    slider.value = Math.round(((event.clientX - box.left) / box.width) * periods);
    show();
  });
  return (time) => cursor.setAttribute("d", `M${x + (width * time) / periods} ${y}v${height}`);
});
const courses = pipes.map((_, index) => document.querySelector(`[data-course-${index}] path`));
const readings = Object.entries(levels).map(([tank, all]) => [document.querySelector(`[data-level-${tank}] text`), all]);

function show() {
  const time = slider.valueAsNumber;
  document.getElementById("clock").textContent = times[time];
  slider.setAttribute("aria-valuetext", times[time]);
  pipes.forEach((pipe, index) => {
    const batches = batchesOf(linefillAt(pipe, time));
    const course = courses[index];
    rows[index].querySelector(".segments").replaceChildren(...batches.map((batch) => asBar(batch, pipe)));
    rows[index].querySelector(".doing").textContent = doing(pipe.lots[time]);
    course.parentNode.replaceChildren(course, ...batches.map((batch) => asDash(batch, pipe, course)));
  });
  for (const [text, all] of readings) text.textContent = `${all[time]} m³`;
  for (const move of cursors) move(time);
}

for (const opening of document.querySelectorAll("[data-opening]")) opening.remove();
slider.addEventListener("input", show);
show();
