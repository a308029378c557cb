/** The parts of a section's panel that tell its risk and explain it. */
import type { Explained, Prediction, Reason } from "../api/predictions";
import { multiple, oneIn, percent, rounded, whole } from "../format/numbers";
import { withoutFactor, words } from "../format/words";
import { GRADES, gradeOf } from "../live/looks";
import { GradeKey } from "../live/Odds";
import { Part } from "./Part";

const REASONS_SHOWN = 5;

export function Headline(props: { prediction: Prediction | undefined; explained?: Explained }) {
  const { prediction, explained } = props;
  const grade = gradeOf(prediction);
  if (!prediction || grade === "missing") {
    return <p class="headline">There is no prediction for this section. Its risk is unknown.</p>;
  }
  const interval = explained?.interval;
  return (
    <div class="headline" style={{ "--tone": `var(--${GRADES[grade].colour})` }}>
      <p class="spread">
        <span class="soft">Incident in the next 5 min</span>
        <GradeKey grade={grade} />
      </p>
      <p class="spread">
        <strong>{oneIn(prediction.probability)}</strong>
        <span>
          <b>{multiple(prediction.relative_risk)}</b> the usual
        </span>
      </p>
      <p class="spread soft">
        {interval && (
          <span title={`${percent(interval.level)} interval`}>
            {oneIn(interval.upper)} to {oneIn(interval.lower)}
          </span>
        )}
        {prediction.threshold != null && <span>threshold {oneIn(prediction.threshold)}</span>}
      </p>
      {grade === "fallback" && (
        <p class="warning">No fresh traffic data: this rests on place, time and weather alone.</p>
      )}
      {explained?.unfamiliar.map((text) => (
        <p key={text} class="warning">
          New to the model: {text}.
        </p>
      ))}
    </div>
  );
}

/** The strongest reasons, and the rest as one, so that the factors still multiply to the whole. */
function strongest(reasons: Reason[]): Reason[] {
  const strength = (reason: Reason) => Math.abs(Math.log(reason.factor));
  const named = reasons.filter((reason) => reason.variable !== "section");
  const kept = named.sort((a, b) => strength(b) - strength(a)).slice(0, REASONS_SHOWN - 1);
  const factor = reasons.reduce((rest, it) => (kept.includes(it) ? rest : rest * it.factor), 1);
  return [...kept.sort((a, b) => b.factor - a.factor), { variable: "", text: "all else", factor }];
}

export function Reasons({ reasons }: { reasons: Reason[] }) {
  const shown = strongest(reasons);
  const widest = Math.max(Math.log(3), ...shown.map((it) => Math.abs(Math.log(it.factor))));
  return (
    <Part title="Why" aside="against the usual here">
      <ul class="measured">
        {shown.map(({ variable, text, factor }) => (
          <li key={variable}>
            <span>{words(withoutFactor(text))}</span>
            <span class="axis">
              <i
                class={factor > 1 ? "bar up" : "bar down"}
                style={{ width: `${(50 * Math.abs(Math.log(factor))) / widest}%` }}
              />
            </span>
            <strong>{multiple(factor)}</strong>
          </li>
        ))}
      </ul>
    </Part>
  );
}

export function Consequences({ explained }: { explained: Explained }) {
  const { types, horizons, capacity_loss: loss } = explained;
  return (
    <Part title="What to expect">
      <ul class="measured types">
        {types.map(({ type, share, probability }) => (
          <li key={type}>
            <span>{words(type)}</span>
            <i class="bar" style={{ width: `${100 * share}%` }} />
            <strong>{oneIn(probability)}</strong>
          </li>
        ))}
      </ul>
      <dl class="tiles">
        {horizons
          .filter(({ minutes }) => minutes > 5)
          .map(({ minutes, probability }) => (
            <div key={minutes}>
              <dt>within {minutes} min</dt>
              <dd>{oneIn(probability)}</dd>
            </div>
          ))}
      </dl>
      {loss && (
        <p>
          An incident would take <strong>{percent(loss.share)}</strong> of the capacity for{" "}
          <strong>{whole(loss.duration_min)} min</strong>: room for {rounded(loss.vehicles)}{" "}
          vehicles.
        </p>
      )}
    </Part>
  );
}
