/** Following the stream, and whether what it last brought can still be believed. */
import { batch, computed, effect, signal } from "@preact/signals";
import type { LivePredictions } from "../api/predictions";
import { followStream, type Message } from "../api/stream";
import { epoch } from "../format/times";
import { learnOf, replaceOpen } from "./alarms";
import { now, setClock } from "./clock";
import { predictions } from "./predictions";
import { may, network, openingProblem, openSession, site } from "./session";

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
let revisedMs = Number.NEGATIVE_INFINITY;
let putOff: number | undefined;

export function revise(): void {
  clearTimeout(putOff);
  revisedMs = performance.now();
  revision.value++;
}

function reviseSoon(): void {
  const waitMs = revisedMs + LEAST_REVISION_GAP_MS - performance.now();
  clearTimeout(putOff);
  if (waitMs > 0) putOff = setTimeout(revise, waitMs);
  else revise();
}

function takePredictions(latest: LivePredictions | null): void {
  predictions.value = latest;
  if (latest && site.value?.clock_speed !== 1) setClock(latest.time);
  reviseSoon();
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
