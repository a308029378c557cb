import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { multiple, whole } from "../format/numbers";
import { inUnits, placeOf, units } from "../format/places";
import { clockTime } from "../format/times";
import { chooseSection } from "../state/route";
import { site } from "../state/session";
import { type Scale, shade } from "../widgets/paint";
import { ScaleLegend } from "../widgets/ScaleLegend";
import { usePlot } from "../widgets/usePlot";
import { type Cell, diagram, type Layer, type Stretch } from "./diagram";
import { goTo } from "./moment";

/** The map's levels, with low risk shaded by its multiple of the usual. */
const LOW_RISK: Scale = { name: "low", bounds: [1, 2] };

/** A carriageway's risk and speed, side by side. A queue shows as a wedge that grows downward. */
export function TimeDistance(props: Stretch) {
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

function Diagram(props: Stretch & { layer: Layer; children: ComponentChildren }) {
  const { grid, start, end, marks, layer } = props;
  const [cell, setCell] = useState<Cell>();
  const ref = usePlot(
    () => diagram(props, layer, setCell),
    [grid, start, end, JSON.stringify(marks)],
  );
  const visit = () => {
    if (!cell) return;
    goTo(cell.time);
    chooseSection(cell.sectionId);
  };
  const readout = cell && [
    clockTime(cell.time),
    layer.text(cell.column, cell.row),
    placeOf(cell.sectionId),
  ];
  return (
    <figure>
      <figcaption>{readout ? <span>{readout.join(" · ")}</span> : props.children}</figcaption>
      {/* biome-ignore lint/a11y/useKeyWithClickEvents: the slider and the finder do the same */}
      <div
        ref={ref}
        role="img"
        aria-label={`${layer.title}, by time and distance`}
        onClick={visit}
      />
    </figure>
  );
}
