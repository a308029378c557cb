import type { Prediction } from "../api/predictions";
import { oneIn } from "../format/numbers";
import { sectionLink } from "../state/route";
import { Place } from "../widgets/Place";
import { GRADES, gradeOf } from "./looks";
import { shownPredictions } from "./moment";

const SHOWN = 6;

const risk = (item: Prediction | undefined) => item?.probability ?? 0;

/** In one pass: sorting a whole network at every cycle would show. */
function riskiest(items: (Prediction | undefined)[]): Prediction[] {
  const top: Prediction[] = [];
  for (const item of items) {
    if (!item || risk(item) <= risk(top[SHOWN - 1])) continue;
    top[Math.min(top.length, SHOWN - 1)] = item;
    top.sort((a, b) => risk(b) - risk(a));
  }
  return top;
}

/** The sections to keep an eye on, whether or not they have an alarm. */
export function HighestRisk() {
  const highest = riskiest(shownPredictions.value);
  const most = highest[0]?.probability;
  if (!most) return null;
  return (
    <section class="highest" aria-label="Highest risk">
      <header class="spread">
        <h2>Highest risk</h2>
        <span class="soft">in the next 5 min</span>
      </header>
      <ol>
        {highest.map((item) => (
          <li key={item.section_id}>
            <a href={sectionLink(item.section_id)}>
              <span class="spread">
                <Place id={item.section_id} />
                <span>{oneIn(item.probability)}</span>
              </span>
              <i
                class="bar"
                style={{
                  width: `${(100 * risk(item)) / most}%`,
                  background: `var(--${GRADES[gradeOf(item)].colour})`,
                }}
              />
            </a>
          </li>
        ))}
      </ol>
    </section>
  );
}
