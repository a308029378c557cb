/** Choices that this browser remembers. */
import { effect, type Signal, signal } from "@preact/signals";

/** A locked-down browser refuses even to name its storage. */
const storage = (() => {
  try {
    return localStorage;
  } catch {
    return null;
  }
})();

function remembered<T extends string>(name: string, choices: readonly [T, ...T[]]): Signal<T> {
  const key = `roadrisk.${name}`;
  const choice = signal(choices.find((it) => it === storage?.getItem(key)) ?? choices[0]);
  effect(() => storage?.setItem(key, choice.value));
  return choice;
}

export const theme = remembered("theme", ["dark", "light"]);
export const sound = remembered("sound", ["off", "on"]);
export const diagram = remembered("diagram", ["open", "closed"]);
export const mapForm = remembered("map", ["map", "strips"]);

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});
