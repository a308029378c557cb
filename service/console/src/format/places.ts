/** Places, distances and speeds in the site's units. The API itself is always metric. */
import type { Section } from "../api/site";
import { network, site } from "../state/session";
import { type Maybe, tenths } from "./numbers";

const METRIC = { perKm: 1, post: "km", length: "km", speed: "km/h" };
const US = { perKm: 1 / 1.609344, post: "mile", length: "mi", speed: "mph" };

export function units() {
  return site.value?.units === "us" ? US : METRIC;
}

/** Kilometres, or kilometres an hour, in the site's unit. */
export function inUnits(km: Maybe): number | null {
  return km == null ? null : km * units().perKm;
}

export function posts(...km: number[]): string {
  return `${units().post} ${km.map((value) => tenths(inUnits(value))).join("–")}`;
}

export function sectionName(section: Section): string {
  return section.name ?? posts(section.start_km, section.end_km);
}

/** A section in one line of text, even if the network no longer has it. */
export function placeOf(id: string): string {
  const section = network.value.section(id);
  return section ? `${section.road} ${section.direction}, ${sectionName(section)}` : id;
}
