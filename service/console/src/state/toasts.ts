/** Short messages that tell how an action went. */
import { signal } from "@preact/signals";

export interface Toast {
  text: string;
  failed: boolean;
}

export const toasts = signal<Toast[]>([]);

function show(toast: Toast): void {
  toasts.value = [...toasts.value.slice(-2), toast];
  const hide = () => {
    toasts.value = toasts.value.filter((other) => other !== toast);
  };
  setTimeout(hide, toast.failed ? 10_000 : 3500);
}

/** Waits for an action, says `done` or else why it was refused, and tells which it was. */
export async function attempt(action: Promise<unknown>, done: string): Promise<boolean> {
  try {
    await action;
    show({ text: done, failed: false });
    return true;
  } catch (error) {
    show({ text: (error as Error).message, failed: true });
    return false;
  }
}
