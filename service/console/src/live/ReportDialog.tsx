import { send } from "../api/client";
import { INCIDENT_TYPES } from "../api/incidents";
import { inUnits, units } from "../format/places";
import { words } from "../format/words";
import type { Spot } from "../map/screen";
import { revise } from "../state/live";
import { network } from "../state/session";
import { Dialog, Form } from "../widgets/Dialog";
import { Place } from "../widgets/Place";

/** Reports an incident at a spot on the map, as happening now. */
export function ReportDialog({ spot, onClose }: { spot: Spot; onClose: () => void }) {
  const section = network.value.sections[spot.index];
  if (!section) return null;
  const { section_id, road, direction, start_km, end_km, lanes } = section;
  // The very end of a section belongs to the next one.
  const share = Math.min(Math.max(spot.share, 0.05), 0.95);
  const post = inUnits(start_km + share * (end_km - start_km))?.toFixed(2);
  const submit = async (field: (name: string) => string) => {
    await send("/incidents/report", {
      road,
      direction,
      km: Number(field("post")) / units().perKm,
      type: field("type"),
      lanes_blocked: field("lanes") === "" ? null : Number(field("lanes")),
      description: field("description") || null,
      verified: field("verified") !== "",
    });
    revise();
    onClose();
  };
  return (
    <Dialog title="Report an incident" onClose={onClose}>
      <Place id={section_id} />
      <Form submit="Report the incident" onSubmit={submit}>
        <div class="fields">
          <label>
            Type
            <select name="type">
              {INCIDENT_TYPES.map((type) => (
                <option key={type} value={type}>
                  {words(type)}
                </option>
              ))}
            </select>
          </label>
          <label>
            At {units().post}
            <input name="post" type="number" step="any" defaultValue={post} required />
          </label>
          <label>
            Lanes blocked
            <input name="lanes" type="number" min={0} max={lanes ?? 20} placeholder="unknown" />
          </label>
        </div>
        <label>
          Description
          <input name="description" autocomplete="off" />
        </label>
        <label>
          <input name="verified" type="checkbox" /> I have verified it
        </label>
      </Form>
    </Dialog>
  );
}
