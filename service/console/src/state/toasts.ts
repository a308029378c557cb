/** Short messages that tell how an action went. */
import { signal } from "@preact/signals";

export interface Toast {
  text: string;
  failed: boolean;
  undo?: () => void;
}

export const toasts = signal<Toast[]>([]);

export function hide(toast: Toast): void {
  toasts.value = toasts.value.filter((other) => other !== toast);
}

function show(toast: Toast): void {
  toasts.value = [...toasts.value.slice(-2), toast];
  setTimeout(() => hide(toast), toast.failed || toast.undo ? 10_000 : 3500);
}

/** Waits for an action, and says `done` or else why it was refused. */
export function attempt(action: Promise<unknown>, done: string, undo?: () => void): void {
  action.then(
    () => show({ text: done, failed: false, undo }),
    (error: Error) => show({ text: error.message, failed: true }),
  );
}
