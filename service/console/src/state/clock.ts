/** The service's time, which in a replay is neither the wall's nor as slow. */
import { signal } from "@preact/signals";

/** A replay's clock waits for each cycle, so it is never further on than this from the last news. */
const CYCLE_S = 30;

let anchor = { serviceS: Date.now() / 1000, pageMs: performance.now(), speed: 1 };
/** A replay that has ended tells the same time again and again. */
let standing = false;

/** Epoch seconds, renewed every second. */
export const now = signal(anchor.serviceS);

function tick(): void {
  const passedS = standing ? 0 : ((performance.now() - anchor.pageMs) / 1000) * anchor.speed;
  now.value = anchor.serviceS + (anchor.speed === 1 ? passedS : Math.min(passedS, CYCLE_S));
}

export function setClock(serviceTime: string, speed = anchor.speed): void {
  const [serviceS, pageMs] = [Date.parse(serviceTime) / 1000, performance.now()];
  standing = serviceS === anchor.serviceS && (standing || pageMs - anchor.pageMs > 1000);
  anchor = { serviceS, pageMs, speed };
  tick();
}

setInterval(tick, 1000);
