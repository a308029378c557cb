/** The moment that the live view shows: now, or an earlier one chosen on the slider. */
import { computed, effect, signal } from "@preact/signals";
import { get } from "../api/client";
import type { Predictions } from "../api/predictions";
import { iso } from "../format/times";
import { now } from "../state/clock";
import { bySectionIndex, presentPredictions } from "../state/predictions";

export const PERIOD_S = 300;
const SETTLE_MS = 80;

/** Null is now. */
export const pastTime = signal<number | null>(null);
export const latestBoundary = computed(() => Math.floor(now.value / PERIOD_S) * PERIOD_S);

export function goTo(time: number | null): void {
  pastTime.value = time !== null && time <= latestBoundary.value ? time : null;
}

const past = signal<Predictions | null>(null);

effect(() => {
  const time = pastTime.value;
  if (time === null) {
    past.value = null;
    return;
  }
  const timer = setTimeout(async () => {
    const kept = await get<Predictions>("/predictions/past", { time: iso(time) }).catch(() => null);
    if (pastTime.value === time) past.value = kept ?? { time: "", model_version: null, items: [] };
  }, SETTLE_MS);
  return () => clearTimeout(timer);
});

/** By section index. */
export const shownPredictions = computed(() =>
  past.value ? bySectionIndex(past.value) : presentPredictions.value,
);
