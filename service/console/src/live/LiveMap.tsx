import { computed } from "@preact/signals";
import { Bell, MapPinPlus } from "lucide-preact";
import { useState } from "preact/hooks";
import { placeOf } from "../format/places";
import { clockTime, dayMonth } from "../format/times";
import { NextSteps } from "../frame/FirstSteps";
import { NetworkMap } from "../map/NetworkMap";
import type { Pin } from "../map/pins";
import type { Spot } from "../map/screen";
import { presentRisk, queue } from "../state/alarms";
import { chooseSection, chosenSection } from "../state/route";
import { may, network, site } from "../state/session";
import { Card } from "../widgets/Card";
import { useKeys } from "../widgets/useKeys";
import { openAlarm } from "./AlarmCard";
import { Finder } from "./Finder";
import { incidentPins } from "./Incidents";
import { GRADES, type Grade, gradeOf } from "./looks";
import { goTo, pastTime, shownPredictions } from "./moment";
import { GradeKey, Odds } from "./Odds";
import { ReportDialog } from "./ReportDialog";

const looks = computed(() => shownPredictions.value.map((item) => GRADES[gradeOf(item)]));

function alarmPins(): Pin[] {
  if (pastTime.value !== null) return [];
  return queue.value.flatMap((alarm) => {
    const worst = presentRisk(alarm).section_id;
    if (!worst) return [];
    const label = `Alarm, ${alarm.state}: ${placeOf(worst)}`;
    const content = (
      <button
        type="button"
        class={`alarm-pin ${alarm.state}`}
        title={label}
        aria-label={label}
        onClick={() => openAlarm(alarm)}
      >
        <Bell size={13} strokeWidth={2.6} />
      </button>
    );
    const spot = { index: network.value.index(worst), share: 0.5 };
    return [{ key: `alarm ${alarm.id}`, spot, content }];
  });
}

export function LiveMap() {
  const [report, setReport] = useState<Spot | "picking" | null>(null);
  const chosen = network.value.index(chosenSection.value);
  const picking = report === "picking";
  const reportAt = (place: Spot | "picking") => may("operator") && setReport(place);
  useKeys({
    r: () => reportAt(chosen < 0 ? "picking" : { index: chosen, share: 0.5 }),
    Escape: () => (picking ? setReport(null) : chooseSection(null)),
  });
  const click = (spot: Spot | undefined) => {
    if (picking) setReport(spot ?? "picking");
    else chooseSection((spot && network.value.sections[spot.index]?.section_id) ?? null);
  };
  return (
    <>
      <NetworkMap
        looks={looks.value}
        chosen={chosen}
        pins={[...alarmPins(), ...incidentPins()]}
        describe={(index) => <Odds prediction={shownPredictions.value[index]} />}
        onClick={click}
        onMenu={reportAt}
      >
        <div class="map-tools" data-picking={picking}>
          <Finder />
          {picking ? (
            <Mode text="Click where it happened" leave="Cancel" onLeave={() => setReport(null)} />
          ) : pastTime.value !== null ? (
            <Mode
              text={`Looking back: ${dayMonth(pastTime.value)}, ${clockTime(pastTime.value)}`}
              leave="Back to now"
              onLeave={() => goTo(null)}
            />
          ) : (
            may("operator") && (
              <button type="button" aria-keyshortcuts="r" onClick={() => reportAt("picking")}>
                <MapPinPlus size={16} /> Report incident
              </button>
            )
          )}
        </div>
        {site.value?.model_version === null && (
          <Card title="There is no model yet" class="map-steps">
            <NextSteps />
          </Card>
        )}
        <p class="legend">
          {(Object.keys(GRADES) as Grade[]).map((grade) => (
            <GradeKey key={grade} grade={grade} />
          ))}
        </p>
      </NetworkMap>
      {report !== null && !picking && (
        <ReportDialog spot={report} onClose={() => setReport(null)} />
      )}
    </>
  );
}

function Mode({ text, leave, onLeave }: { text: string; leave: string; onLeave: () => void }) {
  return (
    <p class="mode">
      {text}
      <button type="button" onClick={onLeave}>
        {leave}
      </button>
    </p>
  );
}
