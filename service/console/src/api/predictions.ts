/** What the API says of risk. */
import type { Suggestion } from "./measures";

export type Status = "live" | "fallback" | "no_model";
export type Level = "unknown" | "low" | "raised" | "high" | "severe";

export interface Prediction {
  section_id: string;
  probability: number | null;
  status: Status;
  relative_risk: number | null;
  level: Level;
  threshold: number | null;
}

export interface Predictions {
  time: string;
  model_version: number | null;
  items: Prediction[];
}

export interface LivePredictions extends Predictions {
  valid_until: string;
  data_time: string | null;
}

export interface HistoryPoint {
  time: string;
  probability: number | null;
  speed_kmh: number | null;
  volume_vph: number | null;
}

/** The values are by time, then by section. */
export interface Grid {
  times: string[];
  sections: { section_id: string; start_km: number; end_km: number }[];
  relative_risk: (number | null)[][];
  level: (Level | null)[][];
  speed_kmh: (number | null)[][];
}

export interface Reason {
  variable: string;
  text: string;
  factor: number;
}

/** One section's prediction, explained. With no model, the explanation's parts are empty. */
export interface Explained extends Prediction {
  usual_probability: number | null;
  interval: { lower: number; upper: number; level: number } | null;
  reasons: Reason[];
  types: { type: string; probability: number; share: number }[];
  horizons: { minutes: number; probability: number }[];
  capacity_loss: { share: number; duration_min: number; vehicles: number } | null;
  unfamiliar: string[];
  measures: Suggestion[];
}
