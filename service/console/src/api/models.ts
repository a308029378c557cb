/** What the API says of models and their skill. */

export interface Estimate {
  value: number | null;
  lower: number | null;
  upper: number | null;
}

export interface Skill {
  auc: Estimate;
  bits: Estimate;
  observed_over_expected: Estimate;
  caught_top_5_pct: Estimate;
  caught_top_20_pct: Estimate;
}

/** The periods whose predicted risk fell in one range. */
export interface Band {
  periods: number;
  expected: number;
  observed: number;
  observed_over_expected: Estimate;
}

export interface Evaluation {
  days: number;
  incidents: number;
  findings: string[];
  model: Skill;
  baseline: Skill;
  calibration: Band[];
}

export interface ModelSummary {
  version: number;
  active: boolean;
  cause: string;
  fitted: string;
  start: string;
  end: string;
  incidents: number;
  bits: Estimate | null;
  baseline_bits: Estimate | null;
}

export interface ModelDetail extends ModelSummary {
  verdict: string | null;
  threshold: string | null;
  notes: { text: string }[];
  skill: Evaluation | null;
}

export interface Refit {
  state: "waiting" | "running" | "activated" | "held_back" | "failed" | "interrupted";
  asked: string;
  message: string | null;
}

export interface LiveScores {
  items: unknown[];
  bits: Estimate;
  observed_over_expected: Estimate;
  decay: string | null;
}
