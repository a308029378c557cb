import { useLayoutEffect, useRef } from "preact/hooks";

/** On a keyboard of another alphabet, a letter is known by its place. */
function nameOf({ key, code }: KeyboardEvent): string {
  const foreign = /^[^\p{ASCII}]$/u.test(key) && code.startsWith("Key");
  if (foreign) return code.slice(3).toLowerCase();
  return key?.length === 1 ? key.toLowerCase() : key;
}

/** Single-key shortcuts, which rest while a field or a dialog has the keyboard. */
export function useKeys(actions: Record<string, () => void>): void {
  const latest = useRef(actions);
  latest.current = actions;
  useLayoutEffect(() => {
    const press = (event: KeyboardEvent) => {
      const action = latest.current[nameOf(event)];
      const typing = (event.target as Element).matches("input:not([type=range]), select, textarea");
      const combined = event.ctrlKey || event.metaKey || event.altKey;
      if (!action || typing || combined || document.querySelector("dialog[open]")) return;
      event.preventDefault();
      // A key that is held down must not answer one alarm after another.
      if (!event.repeat) action();
    };
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, []);
}
