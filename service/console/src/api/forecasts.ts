/** What the API says of the long term. */

export type Period = "day" | "week" | "month";

/** Rows, with what they show and what to allow for, in words. */
export interface Told<Row> {
  items: Row[];
  findings: string[];
  notes: string[];
  types: string[];
  fitted_until: string;
}

export interface ForecastRow {
  start: string;
  section_id?: string | null;
  expected: number;
  lower: number;
  upper: number;
  observed?: number | null;
  /** The share of the period that the log covers. */
  covered?: number | null;
}

export interface WeekHour {
  weekday: string;
  hour: number;
  expected: number;
}

export interface JudgedDay {
  day: string;
  expected: number;
  count: number;
  total: number | null;
  largest: number | null;
  p_count: number;
  p_total: number | null;
  p_single: number | null;
  unusual: boolean;
  reasons: string | null;
  running: boolean;
}

export interface JudgedDays extends Told<JudgedDay> {
  size: string | null;
}
