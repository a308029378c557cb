import { oneIn } from "../format/numbers";
import { sectionLink } from "../state/route";
import { Place } from "../widgets/Place";
import { GRADES, gradeOf } from "./looks";
import { shownPredictions } from "./moment";

const SHOWN = 6;

/** The sections to keep an eye on, whether or not they have an alarm. */
export function HighestRisk() {
  const highest = shownPredictions.value
    .flatMap((item) => (item?.probability ? [{ ...item, probability: item.probability }] : []))
    .sort((a, b) => b.probability - a.probability)
    .slice(0, SHOWN);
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
                  width: `${(100 * item.probability) / most}%`,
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
