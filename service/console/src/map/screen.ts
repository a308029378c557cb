/** A layout as it falls on the screen at one zoom and position. */
import type { Layout } from "./layout";
import { along, type Line, lengthOf, nearest, type Point, shifted } from "./lines";

export interface Viewport {
  scale: number;
  origin: Point;
  width: number;
  height: number;
}

/** A place on the network: a section's index, and how far along it. */
export interface Spot {
  index: number;
  share: number;
}

const MOST_DETAILED = 1500;
const REACH_PX = 12;
const LEAST_STEP_PX = 2;

export class Screen {
  /** The lines of the sections in view, by section index, each moved to its own side. */
  readonly lines = new Map<number, Line>();
  readonly lineWidth: number;

  constructor(
    readonly layout: Layout,
    readonly viewport: Viewport,
  ) {
    const sampleStep = Math.ceil(layout.lines.length / 100);
    const lengths = layout.lines.filter((_, i) => i % sampleStep === 0).map(lengthOf);
    const typicalPx = viewport.scale * (lengths.sort((a, b) => a - b)[lengths.length >> 1] ?? 0);
    const least = !layout.geographic ? 8 : layout.lines.length > 1000 ? 2 : 4.5;
    this.lineWidth = Math.min(Math.max(1.05 * Math.sqrt(typicalPx), least), 11);

    layout.lines.forEach((line, index) => {
      const points = this.thinned(line);
      if (!this.crossesView(points)) return;
      const offset = (layout.sides[index] ?? 1) * (this.lineWidth * 0.62 + 0.5);
      this.lines.set(index, shifted(points, offset));
    });
  }

  /** Too many sections are in view for details to be seen, or to be worth their time. */
  get crowded(): boolean {
    return this.lines.size > MOST_DETAILED;
  }

  point([x, y]: Point): Point {
    const { scale, origin } = this.viewport;
    return [x * scale - origin[0], y * scale - origin[1]];
  }

  shows([x, y]: Point): boolean {
    return x >= 0 && y >= 0 && x <= this.viewport.width && y <= this.viewport.height;
  }

  /** The point `aside` pixels outside a spot's carriageway, if that is in view. */
  beside({ index, share }: Spot, aside: number): Point | undefined {
    const line = this.lines.get(index);
    if (!line) return undefined;
    const { at, heading } = along(line, share);
    const offset = aside * Math.sign(this.layout.sides[index] ?? 1);
    return [at[0] - heading[1] * offset, at[1] + heading[0] * offset];
  }

  spotAt(point: Point): Spot | undefined {
    let best: Spot | undefined;
    let least = REACH_PX;
    for (const [index, line] of this.lines) {
      const { gap, share } = nearest(line, point);
      if (gap < least) [best, least] = [{ index, share }, gap];
    }
    return best;
  }

  /** Points that share a pixel cost time to draw, and make the parallel line ragged. */
  private thinned(line: Line): Line {
    const kept: Line = [];
    line.forEach((place, i) => {
      const [point, last] = [this.point(place), kept.at(-1)];
      const step = last ? Math.abs(point[0] - last[0]) + Math.abs(point[1] - last[1]) : Infinity;
      if (step >= LEAST_STEP_PX || i === line.length - 1) kept.push(point);
    });
    return kept;
  }

  private crossesView(line: Line): boolean {
    const { width, height } = this.viewport;
    return (
      line.some(([x]) => x > 0) &&
      line.some(([x]) => x < width) &&
      line.some(([, y]) => y > 0) &&
      line.some(([, y]) => y < height)
    );
  }
}
