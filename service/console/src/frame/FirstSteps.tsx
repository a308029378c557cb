import { useEffect } from "preact/hooks";
import { openSession, site } from "../state/session";

const LOOK_AGAIN_MS = 5000;

/** What the site still needs before it can predict. It follows along as the steps are done. */
export function NextSteps() {
  useEffect(() => {
    const timer = setInterval(openSession, LOOK_AGAIN_MS);
    return () => clearInterval(timer);
  }, []);
  return (
    <ol class="steps">
      {site.value?.next_steps.map(({ text, command }) => (
        <li key={command}>
          {text}
          <code>{command}</code>
        </li>
      ))}
    </ol>
  );
}

export function FirstSteps() {
  return (
    <div class="centred">
      <section class="card first-steps">
        <h2>This site has no roads yet</h2>
        <p class="soft">Run these commands in the site's folder. The service can keep running.</p>
        <NextSteps />
        <p class="soft">
          To look around first, <code>roadrisk demo</code> serves a simulated network.
        </p>
      </section>
    </div>
  );
}
