/** Where each section lies, in the pixels of the whole world at zoom 0. */
import { bounds, CRS, latLng, point } from "leaflet";
import type { Section } from "../api/site";
import type { Carriageway, Network } from "../state/network";
import { along, distance, type Line, nearest, type Point } from "./lines";

export interface Label {
  at: Point;
  /** Of the road there. A label stands to one side of it, and a road's shield in line with it. */
  heading: Point;
  text: string;
  kind: "road" | "place" | "side";
}

export interface Layout {
  /** By section index, in driving order; empty for a section that cannot be drawn. */
  lines: Line[];
  /** By section index: how many half-widths it is drawn to the right of its line. */
  sides: number[];
  labels: Label[];
  /** The corners of the first view. */
  home: [Point, Point];
  geographic: boolean;
}

export function project(lon: number, lat: number): Point {
  const { x, y } = CRS.EPSG3857.latLngToPoint(latLng(lat, lon), 0);
  return [x, y];
}

function corners(points: Point[]): [Point, Point] {
  const box = bounds(points.map(([x, y]) => point(x, y)));
  const [first, last] = [box.getTopLeft(), box.getBottomRight()];
  return [
    [first.x, first.y],
    [last.x, last.y],
  ];
}

/** No roads, only room for these points. */
export function bareLayout(points: Point[]): Layout {
  return { lines: [], sides: [], labels: [], home: corners(points), geographic: true };
}

export function geographicLayout(network: Network): Layout {
  const lines = network.sections.map((it) => (it.geometry ?? []).map((at) => project(...at)));
  const lineOf = (section: Section) => lines[network.index(section.section_id)] ?? [];
  const ways = network.carriageways
    .map((way) => ({ ...way, sections: way.sections.filter((it) => lineOf(it).length > 1) }))
    .filter((way) => way.sections.length > 0);
  for (const way of ways) putInDrivingOrder(way.sections.map(lineOf));

  const roads = [...Map.groupBy(ways, (way) => way.road).values()];
  const votes = roads.map((road) => drivingSide(road.map((way) => way.sections.map(lineOf))));
  const side = votes.reduce((a, b) => a + b, 0) < 0 ? -1 : 1;
  const longestFirst = roads.map((road) =>
    road.toSorted((a, b) => b.sections.length - a.sections.length),
  );
  return {
    lines,
    sides: lines.map(() => side),
    labels: [
      ...longestFirst.flatMap((road) => shields(road[0] as Carriageway, lineOf)),
      ...longestFirst.flat().flatMap((way) => placeNames(way, lineOf)),
    ],
    home: corners(lines.flat()),
    geographic: true,
  };
}

/** Files often give both carriageways one line, so its neighbours tell which way each runs. */
function putInDrivingOrder(lines: Line[]): void {
  lines.forEach((line, i) => {
    const neighbour = lines[i + 1] ?? lines[i - 1];
    if (!neighbour) return;
    const { at } = along(neighbour, 0.5);
    const endIsNearer = distance(line.at(-1) as Point, at) < distance(line[0] as Point, at);
    if (endIsNearer !== i + 1 < lines.length) line.reverse();
  });
}

/** 1 where a road's lines show that it drives on the right, −1 on the left, 0 if they coincide. */
function drivingSide([one, other]: Line[][]): number {
  const middle = one?.[Math.floor(one.length / 2)];
  if (!middle || !other) return 0;
  const { gap, toTheRight } = nearest(other.flat(), along(middle, 0.5).at);
  const fiveMetres = 3e-5;
  if (gap < fiveMetres) return 0;
  return toTheRight ? -1 : 1;
}

function shields(way: Carriageway, lineOf: (section: Section) => Line): Label[] {
  const start = lineOf(way.sections[0] as Section).toReversed();
  const end = lineOf(way.sections.at(-1) as Section);
  return [start, end].map((line) => ({ ...along(line, 1), text: way.road, kind: "road" }));
}

/** Sections named "A to B" label their junctions, once each; any other name labels the middle. */
export function placeNames(way: Carriageway, lineOf: (section: Section) => Line): Label[] {
  return way.sections.flatMap((section): Label[] => {
    if (!section.name) return [];
    const ends = section.name.split(/ (?:to|–|→) /);
    return (ends.length === 2 ? ends : [section.name]).map((text, i, all) => ({
      ...along(lineOf(section), all.length === 2 ? i : 0.5),
      text,
      kind: "place",
    }));
  });
}
