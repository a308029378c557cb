import { computed } from "@preact/signals";
import { Map as MapIcon, Maximize, Minus, Plus, Rows3 } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useEffect, useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Section } from "../api/site";
import { mapForm, theme } from "../state/preferences";
import { network, site } from "../state/session";
import { IconButton } from "../widgets/controls";
import { Place } from "../widgets/Place";
import { cleanSurface } from "../widgets/paint";
import { paintLabels } from "./labels";
import { geographicLayout, type Layout } from "./layout";
import { along, lengthOf, type Point } from "./lines";
import { type Pin, placePins } from "./pins";
import { type Look, paintRoads } from "./roads";
import { Screen, type Spot } from "./screen";
import { stripLayout } from "./strips";
import { useViewport } from "./useViewport";

interface MapProps {
  looks: Look[];
  describe: (index: number) => ComponentChildren;
  /** In place of the network's own. */
  layout?: Layout;
  pins?: Pin[];
  chosen?: number;
  onClick?: (spot: Spot | undefined) => void;
  onMenu?: (spot: Spot) => void;
  children?: ComponentChildren;
}

const LEGIBLE_PX = 40;

const networkLayout = computed(() =>
  network.value.mappable && mapForm.value === "map"
    ? geographicLayout(network.value)
    : stripLayout(network.value),
);

/** The network as a map, or as strips, with each section drawn in its own look. */
export function NetworkMap({ looks, pins = [], chosen = -1, ...props }: MapProps) {
  const layout = props.layout ?? networkLayout.value;
  const canvas = useRef<HTMLCanvasElement>(null);
  const [hover, setHover] = useState<{ index: number; at: Point } | null>(null);
  const { ref, viewport, steer } = useViewport(layout, {
    onClick: (point) => props.onClick?.(screen?.spotAt(point)),
    onMenu(point) {
      const spot = screen?.spotAt(point);
      if (spot) props.onMenu?.(spot);
    },
    onHover(at) {
      const spot = at && screen?.spotAt(at);
      setHover(at && spot ? { index: spot.index, at } : null);
    },
  });
  const screen: Screen | null = useMemo(
    () => viewport && new Screen(layout, viewport),
    [layout, viewport],
  );
  useEffect(() => setHover(null), [screen]);
  const placed = screen ? placePins(pins, screen) : [];
  const pinPoints = placed.map((pin) => pin.at);

  useLayoutEffect(() => {
    if (!screen || !canvas.current) return;
    const pen = cleanSurface(canvas.current, screen.viewport.width, screen.viewport.height);
    paintRoads(pen, screen, looks, chosen);
    paintLabels(pen, screen, pinPoints);
  }, [screen, looks, chosen, theme.value, pinPoints.join()]);

  useEffect(() => {
    const line = layout.lines[chosen];
    if (!screen || !line?.length) return steer.endVisit();
    const { at } = along(line, 0.5);
    const closer = Math.log2(LEGIBLE_PX / (lengthOf(line) * screen.viewport.scale));
    if (closer > 1) steer.visit(at, Math.min(closer, 6));
    else if (!screen.shows(screen.point(at))) steer.visit(at, 0);
  }, [chosen, screen === null]);

  const hovered: Section | undefined = hover ? network.value.sections[hover.index] : undefined;
  const attribution = layout.geographic && site.value?.background_map?.attribution;
  return (
    <div class="map" data-over-road={hover !== null}>
      <div ref={ref} class="ground" role="application" aria-label="Map. Arrow keys move it." />
      <canvas ref={canvas} />
      {placed.map(({ key, at, content }) => (
        <div key={key} class="pin" style={{ translate: `${at[0]}px ${at[1]}px` }}>
          {content}
        </div>
      ))}
      {hover && hovered && viewport && (
        <div
          class={hover.at[0] > viewport.width / 2 ? "tip leftward" : "tip"}
          style={{ left: `${hover.at[0]}px`, top: `${hover.at[1]}px` }}
        >
          <Place id={hovered.section_id} />
          {props.describe(hover.index)}
        </div>
      )}
      <div class="steering">
        <IconButton icon={Plus} label="Zoom in" onClick={() => steer.zoom(1)} />
        <IconButton icon={Minus} label="Zoom out" onClick={() => steer.zoom(-1)} />
        <IconButton icon={Maximize} label="Show the whole network" onClick={steer.home} />
        {network.value.mappable && <FormSwitch />}
      </div>
      {attribution && <small class="attribution">{attribution}</small>}
      {props.children}
    </div>
  );
}

function FormSwitch() {
  const other = mapForm.value === "map" ? "strips" : "map";
  return (
    <IconButton
      icon={other === "map" ? MapIcon : Rows3}
      label={other === "map" ? "Show as a map" : "Show as strips"}
      onClick={() => {
        mapForm.value = other;
      }}
    />
  );
}
