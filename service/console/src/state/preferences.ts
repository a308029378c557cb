/** Choices that this browser remembers. */
import { effect, type Signal, signal } from "@preact/signals";

function remembered<T extends string>(name: string, choices: readonly [T, ...T[]]): Signal<T> {
  const key = `roadrisk.${name}`;
  const choice = signal(choices.find((it) => it === localStorage.getItem(key)) ?? choices[0]);
  effect(() => localStorage.setItem(key, choice.value));
  return choice;
}

export const theme = remembered("theme", ["dark", "light"]);
export const sound = remembered("sound", ["off", "on"]);
export const diagram = remembered("diagram", ["open", "closed"]);
export const mapForm = remembered("map", ["map", "strips"]);

effect(() => {
  document.documentElement.dataset.theme = theme.value;
});
