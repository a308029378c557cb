import { ChevronDown, ChevronUp } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import type { Grid } from "../api/predictions";
import { useGet } from "../api/useGet";
import { clockTime, DAY_S, epoch, HOUR_S, iso } from "../format/times";
import { queue } from "../state/alarms";
import { recentIncidents } from "../state/incidents";
import { revision } from "../state/live";
import type { Carriageway } from "../state/network";
import { diagram } from "../state/preferences";
import { chosenSection } from "../state/route";
import { network } from "../state/session";
import { IconButton, Segmented, Select } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { goTo, latestBoundary, PERIOD_S, pastTime } from "./moment";
import { TimeDistance } from "./TimeDistance";

const SPANS = [3, 6, 24].map((hours) => [hours * HOUR_S, `${hours} h`] as const);

/** The carriageway of the chosen section; until one is chosen, that of the worst alarm. */
function useCarriageway() {
  const [label, setLabel] = useState<string>();
  const worst = queue.value.find((alarm) => alarm.section_id)?.section_id ?? null;
  const chosen = network.value.carriagewayOf(chosenSection.value)?.label;
  useEffect(() => setLabel(chosen ?? label), [chosen]);
  const { carriageways } = network.value;
  const way = carriageways.find((it) => it.label === label) ?? network.value.carriagewayOf(worst);
  return [way ?? carriageways[0], setLabel] as const;
}

export function Timeline() {
  const [way, setLabel] = useCarriageway();
  const [spanS, setSpanS] = useState(3 * HOUR_S);
  const open = diagram.value === "open";
  return (
    <section class="timeline" aria-label="Timeline">
      <header>
        <IconButton
          icon={open ? ChevronDown : ChevronUp}
          label={open ? "Hide the diagrams" : "Show the diagrams"}
          onClick={() => {
            diagram.value = open ? "closed" : "open";
          }}
        />
        {open && way && (
          <>
            <Select
              label="Carriageway"
              value={way.label}
              options={network.value.carriageways.map(({ label }) => [label, label])}
              onChange={setLabel}
            />
            <Segmented label="Span" value={spanS} options={SPANS} onChange={setSpanS} />
          </>
        )}
        <Slider />
      </header>
      {open && way && <Diagrams key={way.label} way={way} spanS={spanS} />}
    </section>
  );
}

function Slider() {
  const [latest, time] = [latestBoundary.value, pastTime.value];
  // The step after the latest kept prediction stands for now.
  const steps = DAY_S / PERIOD_S;
  return (
    <>
      <span class="soft">−24 h</span>
      <input
        type="range"
        aria-label="Time shown"
        aria-valuetext={time === null ? "now" : clockTime(time)}
        min={1 - steps}
        max={1}
        value={time === null ? 1 : (time - latest) / PERIOD_S}
        onInput={(event) => goTo(latest + event.currentTarget.valueAsNumber * PERIOD_S)}
      />
      <strong class="shown-time">{time === null ? "Now" : clockTime(time)}</strong>
    </>
  );
}

function Diagrams({ way, spanS }: { way: Carriageway; spanS: number }) {
  const latestEnd = latestBoundary.value + PERIOD_S;
  const pagesBack = Math.floor((latestEnd - 1 - (pastTime.value ?? latestEnd - 1)) / spanS);
  const end = latestEnd - pagesBack * spanS;
  const query = { road: way.road, direction: way.direction, from: iso(end - spanS), to: iso(end) };
  const grid = useGet<Grid>("/grid", query, revision.value);
  const ids = new Set(way.sections.map((section) => section.section_id));
  const incidents = recentIncidents.value.flatMap(({ section_id, time, km }) => {
    const section = ids.has(section_id ?? "") && network.value.section(section_id);
    return section
      ? [{ time: epoch(time), km: km ?? (section.start_km + section.end_km) / 2 }]
      : [];
  });
  const marks = { time: pastTime.value, sectionId: chosenSection.value, incidents };
  return (
    <div class="diagram-room">
      <Loaded answer={grid} sliding>
        {(data) => <TimeDistance grid={data} start={end - spanS} end={end} marks={marks} />}
      </Loaded>
    </div>
  );
}
