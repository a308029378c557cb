/** Requests to the public API. Addresses are relative, so the console works behind a proxy. */
import { signal } from "@preact/signals";

export type Query = Record<string, string | string[] | number | boolean | null | undefined>;

export interface Items<T> {
  items: T[];
}

export interface Page<T> extends Items<T> {
  next_offset: number | null;
}

/** A refusal by the service, or with status 0 no answer at all. */
export class Problem extends Error {
  constructor(
    readonly status: number,
    detail: string,
  ) {
    super(detail);
  }
}

/** Counts the requests refused for want of a login, so that the session can look again. */
export const loginRefusals = signal(0);

const PATIENCE_MS = 30_000;
const PAGE_SIZE = 1000;

export function address(path: string, query: Query = {}): URL {
  const url = new URL(`api/v1${path}`, document.baseURI);
  for (const [name, value] of Object.entries(query)) {
    for (const one of [value].flat()) {
      if (one != null && one !== "") url.searchParams.append(name, String(one));
    }
  }
  return url;
}

export function get<T>(path: string, query: Query = {}): Promise<T> {
  return request(address(path, query), { method: "GET" });
}

/** The first page of a list, with the items of all the others added. */
export async function getAllPages<T extends Page<unknown>>(path: string, query: Query = {}) {
  const page = (offset: number) => get<T>(path, { ...query, limit: PAGE_SIZE, offset });
  const all = await page(0);
  while (all.next_offset !== null) {
    const next = await page(all.next_offset);
    all.items.push(...next.items);
    all.next_offset = next.next_offset;
  }
  return all;
}

export function send<T>(path: string, body: unknown = {}, method = "POST"): Promise<T> {
  const headers = { "Content-Type": "application/json" };
  return request(address(path), { method, headers, body: JSON.stringify(body) });
}

async function request<T>(url: URL, init: RequestInit): Promise<T> {
  const reply = await fetch(url, { ...init, signal: AbortSignal.timeout(PATIENCE_MS) }).catch(
    () => {
      throw new Problem(0, "The service does not answer.");
    },
  );
  const body = await reply.json().catch(() => null);
  if (reply.ok) return body;
  if (reply.status === 401) loginRefusals.value++;
  throw new Problem(reply.status, body?.detail ?? `The service answered ${reply.status}.`);
}
