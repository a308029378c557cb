/** One quantity over time (across) and distance (upward, the way that traffic runs). */
import type uPlot from "uplot";
import type { Grid } from "../api/predictions";
import { exact } from "../format/numbers";
import { units } from "../format/places";
import { clockTime, epoch } from "../format/times";
import { colour } from "../widgets/paint";
import { axis, type Plot } from "../widgets/usePlot";
import { PERIOD_S } from "./moment";

export interface Layer {
  title: string;
  /** The name of a cell's colour; null where nothing is known. */
  colour: (column: number, row: number) => string | null;
  text: (column: number, row: number) => string;
}

export interface Marks {
  time: number | null;
  sectionId: string | null;
  incidents: { time: number; km: number }[];
}

export interface Stretch {
  grid: Grid;
  start: number;
  end: number;
  marks: Marks;
}

export interface Cell {
  column: number;
  row: number;
  time: number;
  sectionId: string;
}

export function diagram(stretch: Stretch, layer: Layer, onPoint: (cell?: Cell) => void): Plot {
  const { grid, start, end } = stretch;
  const first = (grid.sections[0]?.start_km ?? 0) * units().perKm;
  const last = (grid.sections.at(-1)?.end_km ?? 1) * units().perKm;
  const bare = { grid: { show: false } };
  return {
    data: [
      [start, end],
      [first, last],
    ],
    series: [{}, { paths: () => null, points: { show: false } }],
    padding: [6, 16, 0, 0],
    scales: {
      x: { range: [start, end] },
      y: { range: [Math.min(first, last), Math.max(first, last)], dir: first < last ? 1 : -1 },
    },
    axes: [
      axis(clockTime, { ...bare, size: 20, space: 56 }),
      axis(exact, { ...bare, size: 38, space: 22, label: `${units().post}, traffic ›` }),
    ],
    hooks: {
      draw: [(plot) => paint(plot, stretch, layer)],
      setCursor: [(plot) => onPoint(pointedCell(plot, grid))],
    },
  };
}

function pointedCell(plot: uPlot, { times, sections }: Grid): Cell | undefined {
  const { left = -1, top = -1 } = plot.cursor;
  if (left < 0) return undefined;
  const km = plot.posToVal(top, "y") / units().perKm;
  const column = times.findLastIndex((time) => epoch(time) <= plot.posToVal(left, "x"));
  const row = sections.findIndex((it) => (km - it.start_km) * (km - it.end_km) <= 0);
  const [time, section] = [times[column], sections[row]];
  return time && section
    ? { column, row, time: epoch(time), sectionId: section.section_id }
    : undefined;
}

/** uPlot's canvas is measured in the device's pixels. */
function paint(plot: uPlot, { grid, marks }: Stretch, layer: Layer): void {
  const { ctx: pen, bbox: box } = plot;
  const px = devicePixelRatio;
  const x = (time: number) => Math.round(plot.valToPos(time, "x", true));
  const y = (km: number) => Math.round(plot.valToPos(km * units().perKm, "y", true));
  pen.save();
  pen.beginPath();
  pen.roundRect(box.left, box.top, box.width, box.height, 4 * px);
  pen.clip();
  paintHatching(plot);

  const rows = grid.sections.map((it) => [y(it.end_km), y(it.start_km) - y(it.end_km)] as const);
  grid.times.map(epoch).forEach((time, column) => {
    const [left, right] = [x(time), x(time + PERIOD_S)];
    rows.forEach(([top, height], row) => {
      const name = layer.colour(column, row);
      if (name === null) return;
      pen.fillStyle = colour(name);
      pen.fillRect(left, top, right - left, height);
    });
  });

  Object.assign(pen, { fillStyle: colour("text"), strokeStyle: colour("text"), lineWidth: px });
  const chosen = rows[grid.sections.findIndex((it) => it.section_id === marks.sectionId)];
  if (chosen) pen.strokeRect(box.left + px / 2, chosen[0] + px / 2, box.width - px, chosen[1] - px);
  if (marks.time !== null) pen.fillRect(x(marks.time + PERIOD_S / 2) - px, 0, 2 * px, 1e4);
  Object.assign(pen, { strokeStyle: colour("map"), lineWidth: 1.5 * px });
  for (const { time, km } of marks.incidents) {
    const r = 6 * px;
    const diamond = new Path2D(`M${x(time)} ${y(km) - r}l${r} ${r} ${-r} ${r} ${-r} ${-r}z`);
    pen.fill(diamond);
    pen.stroke(diamond);
  }
  pen.restore();
}

/** The ground, which shows wherever there is no value. */
function paintHatching({ ctx: pen, bbox: { left, top, width, height } }: uPlot): void {
  pen.beginPath();
  for (let across = -height; across < width; across += 6 * devicePixelRatio) {
    pen.moveTo(left + across, top + height);
    pen.lineTo(left + across + height, top);
  }
  Object.assign(pen, { strokeStyle: colour("missing"), lineWidth: devicePixelRatio });
  pen.stroke();
}
