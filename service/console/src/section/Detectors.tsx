/** Detector health: on a section's panel, and the pieces that the system's page shares. */
import { send } from "../api/client";
import type { Detector, Detectors as DetectorPage, Standing } from "../api/feeds";
import { useGet } from "../api/useGet";
import { clockTime, dayMonth } from "../format/times";
import { words } from "../format/words";
import { revise, revision } from "../state/live";
import { may } from "../state/session";
import { attempt } from "../state/toasts";
import { Loaded } from "../widgets/Loaded";
import { Part } from "./Part";

const STANDINGS: Record<Standing, [tone: string, text: string]> = {
  ok: ["good", "Working"],
  failed: ["bad", "Failed"],
  silent: ["bad", "Silent"],
  forced_in: ["warning", "Forced in"],
  forced_out: ["warning", "Forced out"],
};

export function Health({ detector }: { detector: Detector }) {
  const { status, cause, since, forced_by } = detector;
  const [tone, text] = STANDINGS[status];
  const remarks = [
    cause && words(cause).toLowerCase(),
    forced_by && `by ${forced_by}`,
    since && status !== "ok" && `since ${dayMonth(since)} ${clockTime(since)}`,
  ];
  return (
    <span>
      <span class={`tag ${tone}`}>{text}</span>{" "}
      <span class="soft">{remarks.filter(Boolean).join(", ")}</span>
    </span>
  );
}

export function ForceButton({ detector }: { detector: Detector }) {
  const { detector_id: id, status } = detector;
  if (!may("operator") || status === "silent") return null;
  const force = detector.force !== "auto" ? "auto" : status === "ok" ? "out" : "in";
  const text = force === "auto" ? "Release" : `Force ${force}`;
  const rule = () =>
    attempt(
      send(`/detectors/${encodeURIComponent(id)}/force`, { force }).finally(revise),
      force === "auto" ? `${id} is back under the rules` : `${id} is forced ${force}`,
    );
  return (
    <button type="button" class="slight" aria-label={`${text} ${id}`} onClick={rule}>
      {text}
    </button>
  );
}

export function Detectors({ id }: { id: string }) {
  const answer = useGet<DetectorPage>("/detectors", { section: id }, revision.value);
  return (
    <Part title="Detectors">
      <Loaded answer={answer}>
        {({ items }) => (
          <ul class="rows">
            {items.length === 0 && <li class="soft">This section has none.</li>}
            {items.map((detector) => (
              <li key={detector.detector_id}>
                <div title={detector.detector_id}>
                  {detector.lane === null ? detector.detector_id : `Lane ${detector.lane}`}{" "}
                  <Health detector={detector} />
                </div>
                <ForceButton detector={detector} />
              </li>
            ))}
          </ul>
        )}
      </Loaded>
    </Part>
  );
}
