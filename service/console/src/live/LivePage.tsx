import { ActiveMeasure } from "../section/Measures";
import { SectionPanel } from "../section/SectionPanel";
import { activeMeasures } from "../state/measures";
import { chosenSection } from "../state/route";
import { network } from "../state/session";
import { AlarmQueue } from "./AlarmQueue";
import { HighestRisk } from "./HighestRisk";
import { IncidentList } from "./Incidents";
import { LiveMap } from "./LiveMap";
import { pastTime } from "./moment";
import { Timeline } from "./Timeline";

export function LivePage() {
  const section = network.value.section(chosenSection.value);
  return (
    <div class="live">
      <div class="rail">
        <AlarmQueue />
        <IncidentList />
        <MeasuresInForce />
        <HighestRisk />
      </div>
      <div class="stage" data-past={pastTime.value !== null}>
        <LiveMap />
        <Timeline />
      </div>
      {section && <SectionPanel key={section.section_id} section={section} />}
    </div>
  );
}

function MeasuresInForce() {
  if (activeMeasures.value.length === 0) return null;
  return (
    <section aria-label="In force">
      <h2>Measures in force</h2>
      <ul class="rows">
        {activeMeasures.value.map((measure) => (
          <ActiveMeasure key={measure.id} measure={measure} />
        ))}
      </ul>
    </section>
  );
}
