/** What the API says of traffic measures. */

export const MEASURE_KINDS = [
  "queue_warning",
  "speed_limit",
  "ramp_metering",
  "weather_warning",
  "patrol",
] as const;

export interface NewMeasure {
  kind: (typeof MEASURE_KINDS)[number];
  section_id: string;
  sign_text: string | null;
  speed_limit_kmh: number | null;
}

export interface Suggestion extends NewMeasure {
  text: string;
}

export interface Measure extends NewMeasure {
  id: number;
  start_time: string;
  started_by: string | null;
}
