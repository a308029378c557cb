import type { Prediction } from "../api/predictions";
import { multiple, oneIn } from "../format/numbers";
import { GRADES, type Grade, gradeOf } from "./looks";

export function GradeKey({ grade }: { grade: Grade }) {
  const { title, colour, pattern, weight } = GRADES[grade];
  const style = { height: `${Math.round(6 * weight)}px`, color: `var(--${colour})` };
  return (
    <span class="grade">
      <i class={pattern} style={style} /> {title}
    </span>
  );
}

/** A prediction in one line. */
export function Odds({ prediction }: { prediction: Prediction | undefined }) {
  return (
    <span class="spread">
      <GradeKey grade={gradeOf(prediction)} />
      {prediction?.probability != null && (
        <span>
          <strong>{oneIn(prediction.probability)}</strong>{" "}
          <span class="soft">{multiple(prediction.relative_risk)} usual</span>
        </span>
      )}
    </span>
  );
}
