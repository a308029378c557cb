/** The latest predictions that the stream has brought. */
import { computed, signal } from "@preact/signals";
import type { LivePredictions, Prediction, Predictions } from "../api/predictions";
import { network } from "./session";

export const predictions = signal<LivePredictions | null>(null);

export function bySectionIndex(answer: Predictions | null): (Prediction | undefined)[] {
  const byId = new Map(answer?.items.map((item) => [item.section_id, item]));
  return network.value.sections.map((section) => byId.get(section.section_id));
}

/** Only a section with fresh traffic can raise an alarm. */
export const anyLive = computed(() => predictions.value?.items.some((it) => it.status === "live"));

export const presentPredictions = computed(() => bySectionIndex(predictions.value));
