/** An operator's answers to alarms, and which alarm the keyboard acts on. */
import { effect, signal } from "@preact/signals";
import type { Alarm, AlarmState } from "../api/alarms";
import { send } from "../api/client";
import { learnOf, queue, unanswered } from "../state/alarms";
import { may } from "../state/session";
import { attempt } from "../state/toasts";

export const ANSWERS = {
  acknowledge: { key: "a", done: "acknowledged", from: ["active"] },
  confirm: { key: "c", done: "confirmed", from: ["active", "acknowledged"] },
  cancel: { key: "x", done: "cancelled", from: ["active", "acknowledged"] },
  shelve: { key: "s", done: "shelved", from: ["active", "acknowledged", "confirmed"] },
} satisfies Record<string, { key: string; done: string; from: AlarmState[] }>;

export type Answer = keyof typeof ANSWERS;

/** The answer that waits in a dialog for its reason. */
export const asking = signal<{ alarm: Alarm; answer: "cancel" | "shelve" } | null>(null);

/** It stays with its alarm when the queue is reordered, so a key never answers a newcomer. */
export const markedId = signal<number | null>(null);

effect(() => {
  if (!queue.value.some((alarm) => alarm.id === markedId.value)) {
    markedId.value = queue.value[0]?.id ?? null;
  }
});

export function allowedAnswers(alarm: Alarm): Answer[] {
  const fits = (answer: Answer) => (ANSWERS[answer].from as AlarmState[]).includes(alarm.state);
  return may("operator") ? (Object.keys(ANSWERS) as Answer[]).filter(fits) : [];
}

export async function sendAnswer(alarm: Alarm, answer: string, details = {}): Promise<void> {
  learnOf(await send<Alarm>(`/alarms/${alarm.id}/${answer}`, details));
  markedId.value = unanswered.value[0]?.id ?? markedId.value;
}

export function beginAnswer(alarm: Alarm, answer: Answer): void {
  if (!allowedAnswers(alarm).includes(answer)) return;
  if (answer === "cancel" || answer === "shelve") asking.value = { alarm, answer };
  else attempt(sendAnswer(alarm, answer), `Alarm ${alarm.id} ${ANSWERS[answer].done}`);
}
