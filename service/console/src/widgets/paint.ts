/** What canvases need: the theme's colours, scales of colour, and a sharp surface. */
import { theme } from "../state/preferences";

export const FONT = '"Inter Variable", system-ui, sans-serif';

const known = new Map<string, string>();

/** The value of a colour in the style sheet. Whoever asks is drawn again when the theme changes. */
export function colour(name: string): string {
  const key = `${theme.value} ${name}`;
  const value =
    known.get(key) ?? getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);
  known.set(key, value);
  return value;
}

/** Classes of a quantity. Class `i` holds the values below `bounds[i]`, in colour `name-i`. */
export interface Scale {
  name: "low" | "speed" | "count";
  bounds: number[];
}

export function shade({ name, bounds }: Scale, value: number): string {
  const index = bounds.findIndex((bound) => value < bound);
  return `${name}-${index < 0 ? bounds.length : index}`;
}

/** Six classes in equal steps of a round size, the last of which holds about the top twentieth. */
export function countScale(values: number[]): Scale {
  const sorted = values.toSorted((a, b) => a - b);
  const rough = (sorted[Math.floor(sorted.length * 0.95)] || sorted.at(-1) || 1) / 5;
  const step = Number(rough.toPrecision(1));
  return { name: "count", bounds: [1, 2, 3, 4, 5].map((times) => times * step) };
}

export function cleanSurface(canvas: HTMLCanvasElement, width: number, height: number) {
  const [columns, rows] = [width, height].map((size) => Math.round(size * devicePixelRatio));
  if (canvas.width !== columns || canvas.height !== rows) {
    Object.assign(canvas, { width: columns, height: rows });
  }
  const pen = canvas.getContext("2d") as CanvasRenderingContext2D;
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

/** A step of 1, 2 or 5 times a power of ten that is no smaller than `least`. */
export function roundStep(least: number): number {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((times) => times * power >= least) ?? 10);
}
