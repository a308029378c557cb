/** Plane geometry of polylines. As on a screen, y grows downward. */

export type Point = readonly [x: number, y: number];
export type Line = Point[];

export function distance(a: Point, b: Point): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

function* segments(line: Line): Generator<[from: Point, to: Point]> {
  for (let i = 1; i < line.length; i++) yield [line[i - 1] as Point, line[i] as Point];
}

export function lengthOf(line: Line): number {
  let length = 0;
  for (const [from, to] of segments(line)) length += distance(from, to);
  return length;
}

/** The point `share` of the way along, and the unit vector of the line's heading there. */
export function along(line: Line, share: number): { at: Point; heading: Point } {
  let left = lengthOf(line) * Math.min(Math.max(share, 0), 0.999999);
  for (const [from, to] of segments(line)) {
    const length = distance(from, to);
    if (length > left) {
      const heading = [(to[0] - from[0]) / length, (to[1] - from[1]) / length] as const;
      return { at: [from[0] + heading[0] * left, from[1] + heading[1] * left], heading };
    }
    left -= length;
  }
  return { at: line[0] ?? [0, 0], heading: [1, 0] };
}

/** The line's closest approach to a point: how far off, how far along, and on which side. */
export function nearest(line: Line, point: Point) {
  let best = { gap: Number.POSITIVE_INFINITY, reach: 0, toTheRight: true };
  let passed = 0;
  for (const [from, to] of segments(line)) {
    const length = distance(from, to);
    if (length === 0) continue;
    const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
    const [px, py] = [point[0] - from[0], point[1] - from[1]];
    const reach = Math.min(Math.max(px * dx + py * dy, 0), length);
    const gap = Math.hypot(px - dx * reach, py - dy * reach);
    if (gap < best.gap) best = { gap, reach: passed + reach, toTheRight: dx * py > dy * px };
    passed += length;
  }
  return { ...best, share: passed ? best.reach / passed : 0 };
}

/** The parallel line that lies `offset` to the right of this one's heading. */
export function shifted(line: Line, offset: number): Line {
  return line.map((point, i) => {
    const [before, after] = [line[i - 1] ?? point, line[i + 1] ?? point];
    const scale = offset / (distance(before, after) || 1);
    return [point[0] - (after[1] - before[1]) * scale, point[1] + (after[0] - before[0]) * scale];
  });
}
