/** Painting the carriageways. Sections that look alike are one path, however many they are. */
import { colour } from "../widgets/paint";
import { along, distance, type Line, lengthOf, type Point } from "./lines";
import type { Screen } from "./screen";

/** How a section is drawn. Width and pattern repeat what the colour says, for every eye. */
export interface Look {
  colour: string;
  weight: number;
  pattern: "solid" | "dashed" | "dotted";
  glows?: boolean;
}

const ARROW_FROM_PX = 34;
/** Joints any closer would make a solid line look dashed, which means something else. */
const JOINT_FROM_PX = 26;

export function paintRoads(
  pen: CanvasRenderingContext2D,
  screen: Screen,
  looks: Look[],
  chosen: number,
): void {
  const width = screen.lineWidth;
  const stroke = (lines: Line[], name: string, lineWidth: number) => {
    pen.beginPath();
    let end: Point | undefined;
    for (const line of lines) {
      // One long line is quicker to draw than many short ones, and its dashes run on.
      const follows = end && line[0] && distance(end, line[0]) < 1;
      line.forEach(([x, y], i) => void (i ? pen.lineTo(x, y) : follows || pen.moveTo(x, y)));
      end = line.at(-1);
    }
    Object.assign(pen, {
      strokeStyle: colour(name),
      lineWidth,
      lineJoin: screen.crowded ? "bevel" : "round",
    });
    pen.stroke();
  };
  const draw = (look: Look, lines: Line[]) => {
    const dashes = { solid: [], dashed: [width * 0.7, width * 0.55], dotted: [2, 3] };
    pen.lineCap = "butt";
    pen.setLineDash(dashes[look.pattern]);
    stroke(lines, look.colour, width * look.weight);
    pen.setLineDash([]);
  };
  const groups = [...Map.groupBy(screen.lines, ([index]) => looks[index])]
    .flatMap(([look, members]) => (look ? [{ look, lines: members.map(([, it]) => it) }] : []))
    .sort((a, b) => a.look.weight - b.look.weight);

  pen.lineCap = "round";
  for (const { look, lines } of groups.filter((group) => group.look.glows)) {
    pen.globalAlpha = 0.07;
    for (const spread of [2.2, 3, 3.8, 4.6]) stroke(lines, look.colour, width * spread);
    pen.globalAlpha = 1;
  }
  if (!screen.crowded) stroke([...screen.lines.values()], "map", width + 4);

  for (const { look, lines } of groups) draw(look, lines);

  const [chosenLine, chosenLook] = [screen.lines.get(chosen), looks[chosen]];
  if (chosenLine && chosenLook) {
    const chosenWidth = width * chosenLook.weight;
    pen.lineCap = "round";
    stroke([chosenLine], "text", chosenWidth + 9);
    stroke([chosenLine], "map", chosenWidth + 4);
    draw(chosenLook, [chosenLine]);
  }

  if (screen.crowded) return;
  const solid = groups.filter(({ look }) => look.pattern === "solid").flatMap((it) => it.lines);
  const long = solid.filter((line) => lengthOf(line) > ARROW_FROM_PX);
  const joints = solid
    .filter((line) => lengthOf(line) > JOINT_FROM_PX)
    .map((line) => across(line, 1, width, 0));
  stroke(joints, "map", 1.5);
  pen.globalAlpha = 0.75;
  stroke(
    long.map((line) => across(line, 0.5, width * 0.6, width * 0.3)),
    "map",
    1.4,
  );
  pen.globalAlpha = 1;
}

/** A stroke across a line, whose middle juts `ahead` to make it an arrowhead. */
function across(line: Line, share: number, width: number, ahead: number): Line {
  const { at, heading } = along(line, share);
  const [dx, dy] = [(heading[1] * width) / 2, (heading[0] * width) / 2];
  return [
    [at[0] - dx, at[1] + dy],
    [at[0] + heading[0] * ahead, at[1] + heading[1] * ahead],
    [at[0] + dx, at[1] - dy],
  ];
}
