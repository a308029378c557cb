/** Who is at the console, and the site and network that they look at. */
import { batch, effect, signal } from "@preact/signals";
import { get, type Items, loginRefusals, type Problem, send } from "../api/client";
import type { Me, Role, Section, Site } from "../api/site";
import { setClock } from "./clock";
import { Network } from "./network";

const RETRY_MS = 2000;

export const me = signal<Me | null>(null);
export const site = signal<Site | null>(null);
export const network = signal(new Network([]));
export const openingProblem = signal<Problem | null>(null);

/** The login ran out or was taken away, so nobody may know that the screen has stopped watching. */
export const lockedOut = signal(false);

export function may(role: Role): boolean {
  return me.value?.may.includes(role) ?? false;
}

let retry: number | undefined;
let leaving = false;

/** Reads all three anew, and keeps trying while the service is away. */
export async function openSession(): Promise<void> {
  clearTimeout(retry);
  try {
    const caller = await get<Me>("/me");
    const [described, sections] = caller.may.includes("viewer")
      ? await Promise.all([get<Site>("/site"), get<Items<Section>>("/sections")])
      : [];
    batch(() => {
      lockedOut.value = !described && (lockedOut.value || (site.value !== null && !leaving));
      me.value = caller;
      site.value = described ?? null;
      openingProblem.value = null;
      if (described) setClock(described.now, described.clock_speed);
      if (sections && !network.value.matches(sections.items)) {
        network.value = new Network(sections.items);
      }
    });
  } catch (problem) {
    openingProblem.value = problem as Problem;
    retry = setTimeout(openSession, RETRY_MS);
  }
}

export async function logIn(name: string, password: string): Promise<void> {
  await send("/login", { name, password });
  await openSession();
}

export async function logOut(): Promise<void> {
  leaving = true;
  try {
    await send("/logout");
    await openSession();
  } finally {
    leaving = false;
  }
}

effect(() => {
  if (loginRefusals.value > 0 && site.peek()) openSession();
});
