/** The service's time, which in a replay is neither the wall's nor as slow. */
import { signal } from "@preact/signals";

/** A replay's clock waits for each cycle, so it is never further on than this from the last news. */
const CYCLE_S = 30;

let anchor = { serviceS: Date.now() / 1000, pageMs: performance.now(), speed: 1 };

/** Epoch seconds, renewed every second. */
export const now = signal(anchor.serviceS);

function tick(): void {
  const passedS = ((performance.now() - anchor.pageMs) / 1000) * anchor.speed;
  now.value = anchor.serviceS + (anchor.speed === 1 ? passedS : Math.min(passedS, CYCLE_S));
}

export function setClock(serviceTime: string, speed = anchor.speed): void {
  anchor = { serviceS: Date.parse(serviceTime) / 1000, pageMs: performance.now(), speed };
  tick();
}

setInterval(tick, 1000);
