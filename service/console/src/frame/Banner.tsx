import { LockKeyhole, TimerOff, Unplug } from "lucide-preact";
import { clockSeconds } from "../format/times";
import { lostAt, stalled } from "../state/live";
import { predictions } from "../state/predictions";
import { lockedOut, site } from "../state/session";

/** Says, across the whole screen, that what it shows is no longer the present. */
export function Banner() {
  if (lockedOut.value) {
    return (
      <p class="banner" role="alert">
        <LockKeyhole /> <strong>Your login has ended.</strong> This screen shows no alarms until you
        log in again.
      </p>
    );
  }
  if (site.value === null) return null;
  if (lostAt.value !== null) {
    return (
      <p class="banner" role="alert">
        <Unplug /> <strong>Connection lost at {clockSeconds(lostAt.value)}.</strong> This screen is
        out of date. Reconnecting; alarms raised meanwhile will follow.
      </p>
    );
  }
  if (!stalled.value || !predictions.value) return null;
  return (
    <p class="banner" role="alert">
      <TimerOff /> <strong>No new prediction since {clockSeconds(predictions.value.time)}.</strong>{" "}
      This screen is out of date, and no alarm can be raised.
    </p>
  );
}
