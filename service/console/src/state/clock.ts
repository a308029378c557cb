/** The service's time, which in a replay is neither the wall's nor as slow. */
import { signal } from "@preact/signals";

let anchor = { serviceS: Date.now() / 1000, pageMs: performance.now(), speed: 1 };

/** Epoch seconds, renewed every second. */
export const now = signal(anchor.serviceS);

function tick(): void {
  now.value = anchor.serviceS + ((performance.now() - anchor.pageMs) / 1000) * anchor.speed;
}

export function setClock(serviceTime: string, speed = anchor.speed): void {
  anchor = { serviceS: Date.parse(serviceTime) / 1000, pageMs: performance.now(), speed };
  tick();
}

setInterval(tick, 1000);
