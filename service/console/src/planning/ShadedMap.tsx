import { useMemo } from "preact/hooks";
import { GRADES } from "../live/looks";
import { bareLayout, project } from "../map/layout";
import { NetworkMap } from "../map/NetworkMap";
import type { Pin } from "../map/pins";
import type { Look } from "../map/roads";
import { network } from "../state/session";
import { countScale, shade } from "../widgets/paint";
import { ScaleLegend } from "../widgets/ScaleLegend";

interface ShadedMapProps {
  title: string;
  /** By section id. */
  values: Map<string, number>;
  describe: (value: number) => string;
  pins?: Pin[];
}

/** The network, shaded by one number for each section. */
export function ShadedMap({ title, values, describe, pins = [] }: ShadedMapProps) {
  const { sections } = network.value;
  const { scale, looks } = useMemo(() => {
    const scale = countScale([...values.values()]);
    const classes = new Map<string, Look>(
      [0, ...scale.bounds].map((least, rank) => {
        const colour = shade(scale, least);
        return [colour, { colour, weight: 0.75 + 0.1 * rank, pattern: "solid" }];
      }),
    );
    const looks = sections.map(({ section_id }) => {
      const value = values.get(section_id);
      return (value !== undefined && classes.get(shade(scale, value))) || GRADES.missing;
    });
    return { scale, looks };
  }, [values, sections]);
  const bare = useMemo(() => {
    const points = pins.flatMap(({ lon, lat }) =>
      lon != null && lat != null ? [project(lon, lat)] : [],
    );
    return sections.length === 0 && points.length > 0 ? bareLayout(points) : undefined;
  }, [values, sections]);
  if (sections.length === 0 && !bare) return <p class="note">The site has no sections to draw.</p>;
  const tip = (index: number) => {
    const value = values.get(sections[index]?.section_id ?? "");
    return <span>{value === undefined ? "No figure" : describe(value)}</span>;
  };
  return (
    <NetworkMap looks={looks} describe={tip} pins={pins} layout={bare}>
      {values.size > 0 && !bare && (
        <div class="legend">
          <ScaleLegend title={title} scale={scale} />
        </div>
      )}
    </NetworkMap>
  );
}
