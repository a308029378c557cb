/** The view and the chosen section live in the address, so that both can be bookmarked. */
import { computed, signal } from "@preact/signals";

const hash = signal(location.hash);
addEventListener("hashchange", () => {
  hash.value = location.hash;
});

const parts = computed(() => hash.value.replace(/^#\/?/, "").split("?"));

export const path = computed(() => parts.value[0] || "live");
export const chosenSection = computed(() => new URLSearchParams(parts.value[1]).get("section"));

export function sectionLink(section: string | null): string {
  return section === null ? "#/live" : `#/live?${new URLSearchParams({ section })}`;
}

export function chooseSection(section: string | null): void {
  location.hash = sectionLink(section);
  hash.value = location.hash;
}
