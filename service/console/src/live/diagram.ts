/** Painting one quantity over time (across) and distance (upward, the way that traffic runs). */
import type { Grid } from "../api/predictions";
import { rounded, whole } from "../format/numbers";
import { inUnits, units } from "../format/places";
import { clockTime, epoch, HOUR_S } from "../format/times";
import { colour, FONT, roundStep } from "../widgets/paint";
import { PERIOD_S } from "./moment";

const MARGIN = { left: 40, right: 4, top: 6, bottom: 20 };

/** Between the diagram's own measures and its pixels. */
export class Frame {
  readonly box: [x: number, y: number, width: number, height: number];
  readonly firstKm: number;
  readonly lastKm: number;

  constructor(
    readonly grid: Grid,
    readonly start: number,
    readonly end: number,
    width: number,
    height: number,
  ) {
    const { left, right, top, bottom } = MARGIN;
    this.box = [left, top, width - left - right, height - top - bottom];
    this.firstKm = grid.sections[0]?.start_km ?? 0;
    this.lastKm = grid.sections.at(-1)?.end_km ?? 1;
  }

  x(time: number): number {
    return Math.round(this.box[0] + (this.box[2] * (time - this.start)) / (this.end - this.start));
  }

  y(km: number): number {
    return Math.round(
      this.box[1] + (this.box[3] * (this.lastKm - km)) / (this.lastKm - this.firstKm),
    );
  }

  cellAt(x: number, y: number) {
    const { times, sections } = this.grid;
    const column = times.findLastIndex((time) => this.x(epoch(time)) <= x);
    const row = sections.findIndex((it) => this.y(it.end_km) <= y && y < this.y(it.start_km));
    const [time, section] = [times[column], sections[row]];
    return time && section ? { column, row, time: epoch(time), id: section.section_id } : null;
  }
}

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

export function paintDiagram(
  pen: CanvasRenderingContext2D,
  frame: Frame,
  layer: Layer,
  marks: Marks,
): void {
  paintAxes(pen, frame);
  pen.beginPath();
  pen.roundRect(...frame.box, 4);
  pen.clip();
  paintHatching(pen, frame);
  const rows = frame.grid.sections.map((it) => [frame.y(it.end_km), frame.y(it.start_km)] as const);
  frame.grid.times.map(epoch).forEach((time, column) => {
    const [left, right] = [frame.x(time), frame.x(time + PERIOD_S)];
    rows.forEach(([top, bottom], row) => {
      const name = layer.colour(column, row);
      if (name === null) return;
      pen.fillStyle = colour(name);
      pen.fillRect(left, top, right - left, bottom - top);
    });
  });
  paintMarks(pen, frame, marks);
}

/** The ground, which shows wherever there is no value. */
function paintHatching(pen: CanvasRenderingContext2D, { box: [x, y, width, height] }: Frame): void {
  pen.beginPath();
  for (let across = -height; across < width; across += 6) {
    pen.moveTo(x + across, y + height);
    pen.lineTo(x + across + height, y);
  }
  pen.strokeStyle = colour("missing");
  pen.stroke();
}

function paintAxes(pen: CanvasRenderingContext2D, frame: Frame): void {
  const [x, y, width, height] = frame.box;
  Object.assign(pen, { font: `11px ${FONT}`, fillStyle: colour("soft"), textAlign: "center" });
  const leastStepS = ((frame.end - frame.start) * 56) / width;
  const stepS = HOUR_S * ([0.25, 0.5, 1, 2, 3].find((hours) => hours * HOUR_S > leastStepS) ?? 6);
  for (let time = Math.ceil(frame.start / stepS) * stepS; time < frame.end; time += stepS) {
    if (frame.x(time) < x + width - 14)
      pen.fillText(clockTime(time), frame.x(time), y + height + 15);
  }
  Object.assign(pen, { textAlign: "right", textBaseline: "middle" });
  const ends = [frame.firstKm, frame.lastKm].map((km) => inUnits(km) as number);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const step = roundStep(((high - low) * 22) / height);
  for (let post = Math.ceil(low / step) * step; post <= high; post += step) {
    pen.fillText((step < 1 ? rounded : whole)(post), x - 6, frame.y(post / units().perKm));
  }
  pen.save();
  pen.textAlign = "center";
  pen.translate(6, y + height / 2);
  pen.rotate(-Math.PI / 2);
  pen.fillText(`${units().post}, traffic ›`, 0, 0);
  pen.restore();
}

function paintMarks(pen: CanvasRenderingContext2D, frame: Frame, marks: Marks): void {
  const [x, y, width, height] = frame.box;
  Object.assign(pen, { strokeStyle: colour("text"), lineWidth: 1 });
  const chosen = frame.grid.sections.find((it) => it.section_id === marks.sectionId);
  if (chosen) {
    const top = frame.y(chosen.end_km);
    pen.strokeRect(x + 0.5, top + 0.5, width - 1, frame.y(chosen.start_km) - top - 1);
  }
  Object.assign(pen, { fillStyle: colour("text"), strokeStyle: colour("map"), lineWidth: 1.5 });
  if (marks.time !== null) pen.fillRect(frame.x(marks.time + PERIOD_S / 2) - 1, y, 2, height);
  for (const incident of marks.incidents) {
    const [across, up] = [frame.x(incident.time), frame.y(incident.km)];
    const diamond = new Path2D(`M${across} ${up - 6}l6 6-6 6-6-6z`);
    pen.fill(diamond);
    pen.stroke(diamond);
  }
}
