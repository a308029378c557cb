/** What the API says of sources and detectors. */
import type { Page } from "./client";

export interface Source {
  name: string;
  kind: string;
  format: string;
  state: "waiting" | "ok" | "failing" | "stale";
  last_success: string | null;
  lag_s: number | null;
  refused_total: number;
  last_refusal: string | null;
  error: string | null;
}

export type Standing = "ok" | "failed" | "silent" | "forced_in" | "forced_out";

export interface Detector {
  detector_id: string;
  section_id: string;
  lane: number | null;
  status: Standing;
  cause: string | null;
  since: string | null;
  force: "auto" | "in" | "out";
  forced_by: string | null;
}

export interface Detectors extends Page<Detector> {
  counts: Record<Standing, number>;
}
