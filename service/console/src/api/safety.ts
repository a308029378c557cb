/** What the API says of black spots. */
import type { Page } from "./client";

export interface BlackSpot {
  site_id: string;
  rank: number;
  mean_rank: number;
  rank_lower: number;
  rank_upper: number;
  expected_cost: number;
  p_top: number;
  accidents: number;
  fatalities: number | null;
  severe_injuries: number | null;
  lat: number | null;
  lon: number | null;
}

export interface BlackSpots extends Page<BlackSpot> {
  computed: string;
  sites: number;
  costs: string;
  per: string;
  top: number;
  level: number;
  findings: string[];
  warnings: string[];
}
