/** The measures in force, and starting and ending them. */
import { getAllPages, type Page, send } from "../api/client";
import type { Measure, NewMeasure } from "../api/measures";
import { whole } from "../format/numbers";
import { inUnits, units } from "../format/places";
import { words } from "../format/words";
import { following } from "./following";
import { revise } from "./live";

export const activeMeasures = following(
  async () => (await getAllPages<Page<Measure>>("/measures")).items,
);

export function measureTitle({ kind, speed_limit_kmh }: NewMeasure): string {
  const limit = speed_limit_kmh ? ` ${whole(inUnits(speed_limit_kmh))} ${units().speed}` : "";
  return words(kind) + limit;
}

export function startMeasure(measure: NewMeasure & { alarm_id?: number }): Promise<unknown> {
  return send("/measures", measure).finally(revise);
}

export function endMeasure({ id }: Measure): Promise<unknown> {
  return send(`/measures/${id}/end`).finally(revise);
}
