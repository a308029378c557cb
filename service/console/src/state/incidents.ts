/** The incidents of the last day, and any older ones that are still open. */
import { getAllPages, type Page } from "../api/client";
import type { Incident } from "../api/incidents";
import { DAY_S, iso } from "../format/times";
import { now } from "./clock";
import { following } from "./following";

export const recentIncidents = following(async () => {
  const from = iso(now.peek() - DAY_S);
  const lists = await Promise.all([
    getAllPages<Page<Incident>>("/incidents", { from }),
    getAllPages<Page<Incident>>("/incidents", { to: from, state: "open" }),
  ]);
  return lists.flatMap((list) => list.items);
});
