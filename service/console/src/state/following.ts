import { effect, type ReadonlySignal, signal } from "@preact/signals";
import { current, revision } from "./live";
import { site } from "./session";

/** A list that is fetched again at every revision, for as long as something on screen shows it. */
export function following<T>(fetchList: () => Promise<T[]>): ReadonlySignal<T[]> {
  let stop: (() => void) | undefined;
  let answered = 0;
  const list = signal<T[]>([], {
    watched() {
      stop = effect(() => {
        const asked = revision.value;
        if (!site.peek() || !current.peek()) return;
        // A failure leaves the old list standing: the banner tells of a service that is away.
        fetchList().then(
          (items) => {
            if (asked < answered) return;
            answered = asked;
            list.value = items;
          },
          () => undefined,
        );
      });
    },
    unwatched: () => stop?.(),
  });
  return list;
}
