import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef, useState } from "preact/hooks";
import type { Grid } from "../api/predictions";
import { multiple, whole } from "../format/numbers";
import { inUnits, placeOf, units } from "../format/places";
import { clockTime } from "../format/times";
import { theme } from "../state/preferences";
import { chooseSection } from "../state/route";
import { site } from "../state/session";
import { cleanSurface, type Scale, shade } from "../widgets/paint";
import { ScaleLegend } from "../widgets/ScaleLegend";
import { useSize } from "../widgets/useSize";
import { Frame, type Layer, type Marks, paintDiagram } from "./diagram";
import { goTo } from "./moment";

/** The map's levels, with low risk shaded by its multiple of the usual. */
const LOW_RISK: Scale = { name: "low", bounds: [1, 2] };

interface Props {
  grid: Grid;
  start: number;
  end: number;
  marks: Marks;
}

/** A carriageway's risk and speed, side by side. A queue shows as a wedge that grows downward. */
export function TimeDistance(props: Props) {
  const { grid } = props;
  const risk: Layer = {
    title: "Risk",
    colour(column, row) {
      const level = grid.level[column]?.[row] ?? "unknown";
      if (level === "low") return shade(LOW_RISK, grid.relative_risk[column]?.[row] ?? 1);
      return level === "unknown" ? null : level;
    },
    text: (column, row) => `${multiple(grid.relative_risk[column]?.[row])} usual`,
  };
  const speeds: Scale = {
    name: "speed",
    bounds: site.value?.units === "us" ? [20, 30, 40, 50, 60] : [30, 45, 60, 80, 100],
  };
  const speed: Layer = {
    title: `Speed, ${units().speed}`,
    colour(column, row) {
      const value = inUnits(grid.speed_kmh[column]?.[row]);
      return value === null ? null : shade(speeds, value);
    },
    text: (column, row) => `${whole(inUnits(grid.speed_kmh[column]?.[row]))} ${units().speed}`,
  };
  return (
    <div class="diagrams">
      <Diagram {...props} layer={risk}>
        <p class="scale">
          {risk.title} <span class="soft">◆ incident · hatched: unknown</span>
        </p>
      </Diagram>
      <Diagram {...props} layer={speed}>
        <ScaleLegend title={speed.title} scale={speeds} />
      </Diagram>
    </div>
  );
}

function Diagram(props: Props & { layer: Layer; children: ComponentChildren }) {
  const { grid, start, end, marks, layer } = props;
  const { ref, width, height } = useSize<HTMLDivElement>();
  const canvas = useRef<HTMLCanvasElement>(null);
  const [readout, setReadout] = useState("");
  const frame = new Frame(grid, start, end, width, height);
  useLayoutEffect(() => {
    if (!canvas.current || width < 60 || height < 40) return;
    paintDiagram(cleanSurface(canvas.current, width, height), frame, layer, marks);
  }, [grid, width, height, theme.value, JSON.stringify(marks)]);

  const read = ({ offsetX, offsetY }: MouseEvent) => {
    const cell = frame.cellAt(offsetX, offsetY);
    const value = cell && layer.text(cell.column, cell.row);
    setReadout(cell ? `${clockTime(cell.time)} · ${value} · ${placeOf(cell.id)}` : "");
  };
  const visit = ({ offsetX, offsetY }: MouseEvent) => {
    const cell = frame.cellAt(offsetX, offsetY);
    if (!cell) return;
    goTo(cell.time);
    chooseSection(cell.id);
  };
  return (
    <figure>
      <figcaption>{readout ? <span>{readout}</span> : props.children}</figcaption>
      <div ref={ref} role="img" aria-label={`${layer.title}, by time and distance`}>
        <canvas
          ref={canvas}
          onMouseMove={read}
          onMouseLeave={() => setReadout("")}
          onClick={visit}
        />
      </div>
    </figure>
  );
}
