/** What the API says of alarms. */

export type AlarmState =
  "active" | "acknowledged" | "confirmed" | "shelved" | "cleared" | "cancelled";

export interface Alarm {
  id: number;
  kind: "risk" | "service";
  state: AlarmState;
  /** The number of its latest event. */
  version: number;
  message: string;
  time: string;
  changed_time: string;
  shelved_until: string | null;
  answered_by: string | null;
  section_id: string | null;
  section_ids: string[];
  probability: number | null;
  threshold: number | null;
  relative_risk: number | null;
  data_lost: boolean;
  reasons: { variable: string; text: string; factor: number }[];
  cause: string | null;
}

export interface AlarmEvent {
  number: number;
  transition: string;
  alarm: Alarm;
}

export interface AlarmLoad {
  alarms: number;
  per_hour: number;
  allowed_per_hour: number;
  within_budget: boolean | null;
  busiest_hour: number;
  busiest_10_minutes: number;
  floods: unknown[];
  chattering: number;
  standing: number;
  median_minutes: number | null;
  worst: { place: string; alarms: number; share: number; minutes_in_alarm: number }[];
  days: { date: string; alarms: number }[];
}
