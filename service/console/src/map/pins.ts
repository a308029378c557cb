import type { ComponentChildren } from "preact";
import { project } from "./layout";
import { distance, type Point } from "./lines";
import type { Screen, Spot } from "./screen";

/** Something that stands on the map: beside a spot of the network, or else at coordinates. */
export interface Pin {
  key: string;
  spot?: Spot;
  lon?: number | null;
  lat?: number | null;
  content: ComponentChildren;
}

const MOST_PINS = 150;
const PIN_PX = 26;

/** The pins in view, in their order of importance. One that would be covered steps outward. */
export function placePins(pins: Pin[], screen: Screen): (Pin & { at: Point })[] {
  const placed: (Pin & { at: Point })[] = [];
  const isClear = (at: Point) => placed.every((other) => distance(other.at, at) >= PIN_PX - 1);
  for (const pin of pins) {
    const places = candidates(pin, screen).filter((at) => screen.shows(at));
    const at = places.find(isClear) ?? places[0];
    if (at && placed.length < MOST_PINS) placed.push({ ...pin, at });
  }
  return placed;
}

function candidates({ spot, lon, lat }: Pin, screen: Screen): Point[] {
  if (spot) {
    const aside = (step: number) => screen.lineWidth / 2 + 2 + (step + 0.5) * PIN_PX;
    return [0, 1, 2].map((step) => screen.beside(spot, aside(step))).filter((at) => !!at);
  }
  const placeable = screen.layout.geographic && lon != null && lat != null;
  return placeable ? [screen.point(project(lon, lat))] : [];
}
