/** Painting road shields and place names wherever they cover neither a road nor each other. */
import { colour, FONT } from "../widgets/paint";
import type { Label } from "./layout";
import { distance, type Point } from "./lines";
import type { Screen } from "./screen";

const CELL_PX = 6;
const HEIGHT_PX = 16;
const MOST_TRIED = 400;
const LONGEST_TEXT = 28;
const SAME_PLACE_PX = 90;

/** The cells of the screen that are taken. */
class Room {
  private readonly taken = new Set<number>();

  private *cells([x, y]: Point, width: number, height: number): Generator<number> {
    const cell = (px: number) => Math.floor(px / CELL_PX);
    for (let i = cell(x - width / 2); i <= cell(x + width / 2); i++) {
      for (let j = cell(y - height / 2); j <= cell(y + height / 2); j++) yield i * 4096 + j;
    }
  }

  take(centre: Point, width: number, height: number): void {
    for (const cell of this.cells(centre, width, height)) this.taken.add(cell);
  }

  isFree(centre: Point, width: number, height: number): boolean {
    for (const cell of this.cells(centre, width, height)) if (this.taken.has(cell)) return false;
    return true;
  }
}

export function paintLabels(pen: CanvasRenderingContext2D, screen: Screen, pins: Point[]): void {
  const inView = screen.layout.labels.filter((label) => screen.shows(screen.point(label.at)));
  const labels =
    screen.crowded || inView.length > MOST_TRIED
      ? inView.filter((it) => it.kind !== "place")
      : inView;
  const room = new Room();
  if (labels === inView) takeRoads(room, screen);
  for (const pin of pins) room.take(pin, 26, 26);

  const written: { text: string; at: Point }[] = [];
  Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineJoin: "round" });
  for (const label of labels.slice(0, MOST_TRIED)) {
    const at = screen.point(label.at);
    const text =
      label.text.length > LONGEST_TEXT ? `${label.text.slice(0, LONGEST_TEXT - 1)}…` : label.text;
    const isPlace = label.kind === "place";
    const repeats = (other: (typeof written)[0]) =>
      other.text === text && distance(other.at, at) < SAME_PLACE_PX;
    if (isPlace && screen.layout.geographic && written.some(repeats)) continue;
    pen.font = `${isPlace ? 450 : 700} ${label.kind === "side" ? 11 : 12}px ${FONT}`;
    const width = pen.measureText(text).width + (label.kind === "road" ? 14 : 4);
    const fits = ([x, y]: Point) => [-0.5, 0.5].every((end) => screen.shows([x + end * width, y]));
    const centre = candidates(label, at, width, screen).find(
      (place) => label.kind === "side" || (fits(place) && room.isFree(place, width, HEIGHT_PX - 4)),
    );
    if (!centre) continue;
    const airy = isPlace && screen.layout.geographic;
    room.take(centre, width + (airy ? 16 : 4), HEIGHT_PX + (airy ? 18 : 0));
    written.push({ text, at });
    paintLabel(pen, label, text, centre, width);
  }
}

function takeRoads(room: Room, screen: Screen): void {
  for (const line of screen.lines.values()) {
    line.forEach((to, i) => {
      const from = line[i - 1] ?? to;
      const steps = Math.min(Math.ceil(distance(from, to) / CELL_PX) || 1, 400);
      for (let step = 0; step < steps; step++) {
        const share = step / steps;
        room.take([to[0] + (from[0] - to[0]) * share, to[1] + (from[1] - to[1]) * share], 2, 2);
      }
    });
  }
}

/** The places that a label could have, best first. */
function candidates(label: Label, [x, y]: Point, width: number, screen: Screen): Point[] {
  const [dx, dy] = label.heading;
  if (label.kind === "side") return [[x + 8 + width / 2, y + dy * screen.lineWidth * 0.7]];
  const toward = (turn: number, gap: number): Point => {
    const angle = Math.atan2(dy, dx) + turn * Math.PI;
    const [east, south] = [Math.cos(angle), Math.sin(angle)];
    const lean = (share: number) => Math.min(Math.max(2 * share, -1), 1);
    return [x + east * gap + (lean(east) * width) / 2, y + south * gap + lean(south) * 7];
  };
  if (label.kind === "road") return [toward(0, 12), toward(0, 22)];
  const gap = screen.lineWidth * 1.2 + 6;
  if (!screen.layout.geographic) return [toward(0.5, gap + 4)];
  return [gap, gap + 8].flatMap((it) =>
    [0.5, -0.5, 0.25, -0.25, 0.75, -0.75].map((turn) => toward(turn, it)),
  );
}

function paintLabel(
  pen: CanvasRenderingContext2D,
  { kind }: Label,
  text: string,
  [x, y]: Point,
  width: number,
): void {
  if (kind === "road") {
    pen.beginPath();
    pen.roundRect(x - width / 2, y - 10, width, 20, 5);
    pen.fillStyle = colour("shield");
    pen.fill();
  } else {
    Object.assign(pen, { strokeStyle: colour("map"), lineWidth: 4 });
    pen.strokeText(text, x, y + 0.5);
  }
  pen.fillStyle = colour(kind === "road" ? "on-shield" : "soft");
  pen.fillText(text, x, y + 0.5);
}
