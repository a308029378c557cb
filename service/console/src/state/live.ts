/** The latest predictions, and whether they can be believed. */
import { batch, computed, effect, signal } from "@preact/signals";
import type { LivePredictions } from "../api/predictions";
import { followStream, type Message } from "../api/stream";
import { epoch } from "../format/times";
import { learnOf, replaceOpen } from "./alarms";
import { now, setClock } from "./clock";
import { may, network, openingProblem, openSession, site } from "./session";

export const predictions = signal<LivePredictions | null>(null);
/** The service's time at which the connection was lost; null while it holds. */
export const lostAt = signal<number | null>(null);
/** Goes up whenever what was fetched earlier may have changed. */
export const revision = signal(0);

export const stalled = computed(
  () => predictions.value !== null && now.value > epoch(predictions.value.valid_until),
);
export const current = computed(() => lostAt.value === null && !stalled.value);

/** A fast replay has many cycles a second, and each revision costs several requests. */
const LEAST_REVISION_GAP_MS = 2000;
let revisedMs = 0;

export function revise(): void {
  revisedMs = performance.now();
  revision.value++;
}

function takePredictions(latest: LivePredictions | null): void {
  predictions.value = latest;
  if (performance.now() - revisedMs > LEAST_REVISION_GAP_MS) revise();
  const siteChanged =
    latest?.items.length !== network.value.sections.length ||
    latest.model_version !== site.value?.model_version;
  if (latest && siteChanged) openSession();
}

function take(message: Message): void {
  switch (message.type) {
    case "snapshot":
      setClock(message.now);
      replaceOpen(message.alarms, message.last_event);
      takePredictions(message.predictions);
      lostAt.value = null;
      break;
    case "predictions":
      takePredictions(message);
      break;
    case "alarm":
      learnOf(message.alarm);
      break;
    case "heartbeat":
      setClock(message.now);
  }
}

const admitted = computed(() => may("viewer"));

effect(() => {
  if (!admitted.value) return;
  return followStream({
    onMessage: (message) => batch(() => take(message)),
    onLost() {
      lostAt.value ??= now.value;
    },
    async mayResume() {
      await openSession();
      return openingProblem.value === null;
    },
  });
});
