import { Plus } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { MEASURE_KINDS, type Measure, type NewMeasure, type Suggestion } from "../api/measures";
import { placeOf, units } from "../format/places";
import { clockTime } from "../format/times";
import { words } from "../format/words";
import { queue } from "../state/alarms";
import { activeMeasures, endMeasure, measureTitle, startMeasure } from "../state/measures";
import { may, network } from "../state/session";
import { attempt } from "../state/toasts";
import { IconButton } from "../widgets/controls";
import { Dialog, Form } from "../widgets/Dialog";
import { Place } from "../widgets/Place";
import { Part } from "./Part";

/** Measures are often taken upstream of a risk, so all on the carriageway are shown. */
export function Measures({ id, suggested }: { id: string; suggested: Suggestion[] }) {
  const [adding, setAdding] = useState(false);
  const way = network.value.carriagewayOf(id);
  const active = activeMeasures.value.filter(
    (measure) => network.value.carriagewayOf(measure.section_id) === way,
  );
  const alarm = queue.value.find((it) => it.section_ids.includes(id));
  const start = (measure: NewMeasure) =>
    attempt(startMeasure({ ...measure, alarm_id: alarm?.id }), `${measureTitle(measure)} recorded`);
  const add = <IconButton icon={Plus} label="Record a measure" onClick={() => setAdding(true)} />;
  return (
    <Part title="Measures" aside={may("controller") && add}>
      {active.length + suggested.length === 0 && <p class="soft">None suggested, none in force.</p>}
      <ul class="rows">
        {active.map((measure) => (
          <ActiveMeasure key={measure.id} measure={measure} />
        ))}
        {suggested.map((measure) => (
          <li key={measure.kind}>
            <Described measure={measure}>
              <span class="soft">suggested</span>
            </Described>
            {may("controller") && (
              <button
                type="button"
                aria-label={`Start ${measureTitle(measure)}`}
                onClick={() => start(measure)}
              >
                Start
              </button>
            )}
          </li>
        ))}
      </ul>
      {adding && <MeasureDialog id={id} onClose={() => setAdding(false)} />}
    </Part>
  );
}

export function ActiveMeasure({ measure }: { measure: Measure }) {
  const title = measureTitle(measure);
  return (
    <li>
      <Described measure={measure}>
        <span class="tag good">since {clockTime(measure.start_time)}</span>
      </Described>
      {may("controller") && (
        <button
          type="button"
          aria-label={`End ${title}`}
          onClick={() => attempt(endMeasure(measure), `${title} ended`)}
        >
          End
        </button>
      )}
    </li>
  );
}

function Described({ measure, children }: { measure: NewMeasure; children: ComponentChildren }) {
  return (
    <div>
      <p>
        <strong>{measureTitle(measure)}</strong> {children}
      </p>
      <p class="soft">{placeOf(measure.section_id)}</p>
      {measure.sign_text && <samp>{measure.sign_text}</samp>}
    </div>
  );
}

function MeasureDialog({ id, onClose }: { id: string; onClose: () => void }) {
  const [kind, setKind] = useState<NewMeasure["kind"]>(MEASURE_KINDS[0]);
  const submit = (field: (name: string) => string) =>
    startMeasure({
      kind,
      section_id: id,
      sign_text: field("sign") || null,
      speed_limit_kmh: Number(field("limit")) / units().perKm || null,
    }).then(onClose);
  return (
    <Dialog title="Record a measure" onClose={onClose}>
      <Place id={id} />
      <Form submit="Start the measure" onSubmit={submit}>
        <label>
          Measure
          <select onChange={(event) => setKind(event.currentTarget.value as typeof kind)}>
            {MEASURE_KINDS.map((it) => (
              <option key={it} value={it}>
                {words(it)}
              </option>
            ))}
          </select>
        </label>
        {kind === "speed_limit" && (
          <label>
            Limit, {units().speed}
            <input name="limit" type="number" min={5} required />
          </label>
        )}
        {kind.endsWith("warning") && (
          <label>
            Sign text
            <input name="sign" autocomplete="off" />
          </label>
        )}
        <p class="soft">This records the measure. It does not command any device.</p>
      </Form>
    </Dialog>
  );
}
