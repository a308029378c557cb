/** What the API says of incidents. */

export const INCIDENT_TYPES = ["crash", "breakdown", "hazard", "other"];

export interface Incident {
  incident_id: string;
  time: string;
  type: string | null;
  verified: boolean;
  section_id: string | null;
  road: string | null;
  km: number | null;
  lat: number | null;
  lon: number | null;
  unplaced_reason: string | null;
  lanes_blocked: number | null;
  description: string | null;
  end_time: string | null;
  state: "open" | "closed" | "dismissed";
  reports: number;
}
