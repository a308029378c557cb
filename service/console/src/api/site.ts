/** What the API says of the site, the caller and the network. */

export type Role = "viewer" | "feed" | "controller" | "operator" | "admin";

export interface Me {
  login_required: boolean;
  name: string | null;
  role: Role | null;
  may: Role[];
}

export interface Site {
  name: string;
  timezone: string;
  units: "metric" | "us";
  simulated: boolean;
  replay: boolean;
  background_map: { url: string; attribution: string } | null;
  now: string;
  clock_speed: number;
  sections: number;
  model_version: number | null;
  next_steps: { text: string; command: string }[];
}

export interface Section {
  section_id: string;
  name: string | null;
  road: string;
  direction: string;
  start_km: number;
  end_km: number;
  lanes: number | null;
  geometry: [lon: number, lat: number][] | null;
}
