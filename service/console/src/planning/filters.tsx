/** The choices that the planning views share, and keep from one view to the next. */
import { signal } from "@preact/signals";
import { useEffect } from "preact/hooks";
import type { Query } from "../api/client";
import type { Period, Told } from "../api/forecasts";
import { type Answer, useGet } from "../api/useGet";
import {
  DAY_S,
  dayMonthYear,
  epoch,
  fullDate,
  localDate,
  type Moment,
  monthYear,
} from "../format/times";
import { words } from "../format/words";
import { now } from "../state/clock";
import { network } from "../state/session";
import { Segmented, Select } from "../widgets/controls";

export const period = signal<Period>("week");
const road = signal("");
const type = signal("");
const knownTypes = signal<string[]>([]);
const logEnd = signal<number | null>(null);

/** The date that lies `days` from the end of the log, which for a log that is kept up is today. */
export function fromLogEnd(days: number): string {
  return localDate((logEnd.value ?? now.peek()) + days * DAY_S);
}

const PERIODS = (["day", "week", "month"] as const).map((it) => [it, words(it)] as const);

export function periodName(start: Moment): string {
  if (period.value === "week") return `Week of ${dayMonthYear(start)}`;
  return period.value === "day" ? fullDate(start) : monthYear(start);
}

/** A long-term answer for the chosen road and type. */
export function useTold<T extends Told<unknown>>(path: string, query: Query = {}): Answer<T> {
  const answer = useGet<T>(path, { ...query, road: road.value, type: type.value });
  useEffect(() => {
    if (!answer.data) return;
    knownTypes.value = answer.data.types;
    logEnd.value = epoch(answer.data.fitted_until);
  }, [answer.data]);
  return answer;
}

export function PeriodChoice() {
  return (
    <Segmented
      label="Period"
      value={period.value}
      options={PERIODS}
      onChange={(value) => {
        period.value = value;
      }}
    />
  );
}

export function RoadAndType() {
  const roads = [...new Set(network.value.carriageways.map((way) => way.road))];
  return (
    <>
      <Select
        label="Road"
        value={road.value}
        options={[["", "All roads"], ...roads.map((it) => [it, it] as const)]}
        onChange={(value) => {
          road.value = value;
        }}
      />
      <Select
        label="Type"
        value={type.value}
        options={[["", "All types"], ...knownTypes.value.map((it) => [it, words(it)] as const)]}
        onChange={(value) => {
          type.value = value;
        }}
      />
    </>
  );
}
