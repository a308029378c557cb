/** Times as the site's own clocks show them, whatever the browser's zone. */
import { site } from "../state/session";

export type Moment = string | number;

export const HOUR_S = 3600;
export const DAY_S = 86_400;

export function epoch(moment: Moment): number {
  return typeof moment === "number" ? moment : Date.parse(moment) / 1000;
}

export function iso(seconds: number): string {
  return new Date(Math.floor(seconds) * 1000).toISOString();
}

function style(options: Intl.DateTimeFormatOptions, locale = "en-GB") {
  const byZone = new Map<string | undefined, Intl.DateTimeFormat>();
  return (moment: Moment): string => {
    const timeZone = site.value?.timezone;
    const format =
      byZone.get(timeZone) ?? new Intl.DateTimeFormat(locale, { ...options, timeZone });
    byZone.set(timeZone, format);
    return format.format(epoch(moment) * 1000);
  };
}

const hourMinute = { hour: "2-digit", minute: "2-digit", hourCycle: "h23" } as const;

export const clockTime = style(hourMinute);
export const clockSeconds = style({ ...hourMinute, second: "2-digit" });
export const dayMonth = style({ day: "numeric", month: "short" });
export const dayMonthYear = style({ day: "numeric", month: "short", year: "numeric" });
export const monthYear = style({ month: "short", year: "numeric" });
export const fullDate = style({
  weekday: "short",
  day: "numeric",
  month: "short",
  year: "numeric",
});
export const dateTime = style({ day: "numeric", month: "short", year: "numeric", ...hourMinute });
/** As 2026-03-09, which the API reads as the site's midnight. */
export const localDate = style({ dateStyle: "short" }, "sv-SE");

const zoneStyle = style({ timeZoneName: "short" });

export function zoneName(moment: Moment): string {
  return zoneStyle(moment).split(", ").at(-1) ?? "";
}

/** A length of time, in the one or two units that matter. */
export function duration(seconds: number): string {
  const whole = Math.max(0, Math.floor(seconds));
  const minutes = Math.floor(whole / 60);
  if (whole < 120) return `${whole} s`;
  if (whole < HOUR_S) return `${minutes} min`;
  if (whole < 2 * DAY_S) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${Math.floor(whole / DAY_S)} days`;
}

/** A moment that falls on a date such as 2026-03-09 in the site's zone. */
export function middayOf(date: string): number {
  const noonUtc = epoch(`${date}T12:00Z`);
  return localDate(noonUtc) === date ? noonUtc : noonUtc - 12 * HOUR_S;
}
