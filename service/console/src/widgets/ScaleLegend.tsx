import { rounded } from "../format/numbers";
import type { Scale } from "./paint";

/** A scale's colours in a row, with each bound under the joint that it marks. */
export function ScaleLegend({ title, scale }: { title: string; scale: Scale }) {
  return (
    <div class="scale">
      <span>{title}</span>
      <ol>
        {[...scale.bounds, null].map((bound, index) => (
          <li key={index} style={{ borderColor: `var(--${scale.name}-${index})` }}>
            {bound !== null && <span>{rounded(bound)}</span>}
          </li>
        ))}
      </ol>
    </div>
  );
}
