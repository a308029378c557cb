/** The layout of a network with no geometry: one straight strip for each road. */
import type { Section } from "../api/site";
import { exact } from "../format/numbers";
import { inUnits, units } from "../format/places";
import type { Network } from "../state/network";
import { roundStep } from "../widgets/paint";
import { type Label, type Layout, placeNames } from "./layout";
import type { Line, Point } from "./lines";

// Any patch of the world would do. One by the equator keeps the projection out of the way.
const LEFT = 128;
const TOP = 128;
const WIDTH = 0.25;
const ROW = WIDTH / 9;
const ROWS_IN_FIRST_VIEW = 6;

export function stripLayout(network: Network): Layout {
  const lines: Line[] = network.sections.map(() => []);
  const sides = network.sections.map(() => 1);
  const labels: Label[] = [];
  const roads = [...Map.groupBy(network.carriageways, (way) => way.road)];

  roads.forEach(([road, ways], row) => {
    const km = ways.flatMap((way) => way.sections.flatMap((it) => [it.start_km, it.end_km]));
    const low = km.reduce((a, b) => Math.min(a, b));
    const high = km.reduce((a, b) => Math.max(a, b));
    const place = (at: number): Point => [
      LEFT + (WIDTH * (at - low)) / (high - low),
      TOP + row * ROW,
    ];
    const lineOf = (section: Section) => [place(section.start_km), place(section.end_km)];

    labels.push({ at: place(low), heading: [-1, 0], text: road, kind: "road" });
    ways.forEach((way, rank) => {
      const below = (rank % 2 ? 1 : -1) * (1 + 2 * Math.floor(rank / 2));
      for (const section of way.sections) {
        const index = network.index(section.section_id);
        lines[index] = lineOf(section);
        sides[index] = below * Math.sign(section.end_km - section.start_km);
      }
      labels.push({ at: place(high), heading: [1, below], text: way.direction, kind: "side" });
    });
    const stepKm = roundStep(((high - low) * units().perKm) / 10) / units().perKm;
    for (let post = Math.ceil(low / stepKm) * stepKm; post <= high; post += stepKm) {
      const text = `${units().post} ${exact(inUnits(post))}`;
      labels.push({ at: place(post), heading: [1, 0], text, kind: "place" });
    }
    const above = placeNames(
      ways.reduce((a, b) => (b.sections.length > a.sections.length ? b : a)),
      lineOf,
    );
    labels.push(...above.map((label): Label => ({ ...label, heading: [-1, 0] })));
  });

  const rows = Math.min(roads.length, ROWS_IN_FIRST_VIEW);
  const home: Layout["home"] = [
    [LEFT, TOP],
    [LEFT + WIDTH, TOP + (rows - 1) * ROW],
  ];
  return { lines, sides, labels, home, geographic: false };
}
