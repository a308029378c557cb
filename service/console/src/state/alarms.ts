/** The alarms that this console knows of: all that are open, and the latest that ended. */
import { computed, signal } from "@preact/signals";
import type { Alarm, AlarmState } from "../api/alarms";
import type { Prediction } from "../api/predictions";
import { presentPredictions } from "./predictions";
import { network } from "./session";

const ENDED_KEPT = 30;
const URGENCY: AlarmState[][] = [["active"], ["acknowledged", "confirmed"], ["shelved"]];

const known = signal(new Map<number, Alarm>());

function urgency(alarm: Alarm): number {
  return URGENCY.findIndex((states) => states.includes(alarm.state));
}

/** The risk on an alarm's worst section now; with no fresh traffic, the risk that raised it. */
export function presentRisk(alarm: Alarm): Alarm | Prediction {
  const live = alarm.section_ids
    .map((id) => presentPredictions.value[network.value.index(id)])
    .filter((prediction) => prediction?.status === "live");
  return live.sort((a, b) => (b?.probability ?? 0) - (a?.probability ?? 0))[0] ?? alarm;
}

/** A fault of the service comes before any risk, since it puts every other alarm in doubt. */
function worstFirst(a: Alarm, b: Alarm): number {
  const risk = (alarm: Alarm) => presentRisk(alarm).probability ?? 1;
  return urgency(a) - urgency(b) || risk(b) - risk(a) || a.id - b.id;
}

function isOpen(alarm: Alarm): boolean {
  return urgency(alarm) >= 0;
}

const open = computed(() => [...known.value.values()].filter(isOpen).sort(worstFirst));

export const queue = computed(() => open.value.filter((alarm) => alarm.state !== "shelved"));
export const shelved = computed(() => open.value.filter((alarm) => alarm.state === "shelved"));
export const unanswered = computed(() => queue.value.filter((alarm) => alarm.state === "active"));
export const ended = computed(() =>
  [...known.value.values()].filter((it) => !isOpen(it)).sort((a, b) => b.version - a.version),
);

/** Takes news of an alarm, unless later news of it is here already. */
export function learnOf(alarm: Alarm): void {
  if ((known.value.get(alarm.id)?.version ?? -1) >= alarm.version) return;
  const kept = [...open.value, ...ended.value.slice(0, ENDED_KEPT), alarm];
  known.value = new Map(kept.map((it) => [it.id, it]));
}

/** Starts afresh from the open alarms, as they were after the event numbered `lastEvent`. */
export function replaceOpen(alarms: Alarm[], lastEvent: number): void {
  // A service that was restored from a backup counts from an earlier number again.
  const kept = ended.value.filter((alarm) => alarm.version <= lastEvent);
  known.value = new Map([...kept, ...alarms].map((it) => [it.id, it]));
}
