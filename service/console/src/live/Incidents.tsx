/** Incidents on the live view: their list, their pins, and the dialog that settles one. */
import { computed, signal } from "@preact/signals";
import { CarFront, CircleHelp, type LucideIcon, TrafficCone, Wrench } from "lucide-preact";
import { send } from "../api/client";
import type { Incident } from "../api/incidents";
import { counted, whole } from "../format/numbers";
import { placeOf, posts } from "../format/places";
import { clockTime, dateTime, epoch } from "../format/times";
import { words } from "../format/words";
import type { Pin } from "../map/pins";
import { recentIncidents } from "../state/incidents";
import { revise } from "../state/live";
import { may, network } from "../state/session";
import { attempt } from "../state/toasts";
import { Dialog } from "../widgets/Dialog";
import { pastTime } from "./moment";

const ICONS: Record<string, LucideIcon> = {
  crash: CarFront,
  breakdown: Wrench,
  hazard: TrafficCone,
};
const MOST_LISTED = 50;

const openedId = signal<string | null>(null);

/** Those that are open at the moment shown. */
const shown = computed(() =>
  recentIncidents.value.filter(({ time, end_time, state }) => {
    const then = pastTime.value;
    if (then === null) return state === "open";
    return epoch(time) <= then && (end_time ? epoch(end_time) > then : state === "open");
  }),
);

const typeOf = (incident: Incident) => words(incident.type ?? "incident");
const whereIs = (incident: Incident) =>
  incident.section_id ? placeOf(incident.section_id) : (incident.road ?? "On no section");
const opener = (incident: Incident) => () => {
  openedId.value = incident.incident_id;
};

function TypeIcon({ incident, size }: { incident: Incident; size: number }) {
  const Icon = ICONS[incident.type ?? ""] ?? CircleHelp;
  return <Icon size={size} strokeWidth={2.2} />;
}

export function incidentPins(): Pin[] {
  return shown.value.map((incident) => {
    const { incident_id, section_id, km, lat, lon, verified } = incident;
    const section = network.value.section(section_id);
    const spot = section && {
      index: network.value.index(section_id),
      share: km === null ? 0.3 : (km - section.start_km) / (section.end_km - section.start_km),
    };
    const label = `${typeOf(incident)}${verified ? "" : ", unverified"}: ${whereIs(incident)}`;
    const content = (
      <button
        type="button"
        class={verified ? "incident-pin" : "incident-pin unverified"}
        title={label}
        aria-label={label}
        onClick={opener(incident)}
      >
        <TypeIcon incident={incident} size={15} />
      </button>
    );
    return { key: `incident ${incident_id}`, spot, lat, lon, content };
  });
}

export function IncidentList() {
  const opened = recentIncidents.value.find((it) => it.incident_id === openedId.value);
  return (
    <section aria-label="Incidents">
      <header class="spread">
        <h2>Incidents</h2>
        <span class="soft">
          {shown.value.length || "none"} open
          {pastTime.value !== null && ` at ${clockTime(pastTime.value)}`}
        </span>
      </header>
      <ul class="rows">
        {shown.value.slice(0, MOST_LISTED).map((incident) => (
          <li key={incident.incident_id}>
            <button type="button" class="incident-row" onClick={opener(incident)}>
              <TypeIcon incident={incident} size={18} />
              <span>
                <span>
                  <strong>{typeOf(incident)}</strong>{" "}
                  {!!incident.lanes_blocked &&
                    `${counted(incident.lanes_blocked, "lane")} blocked `}
                  {!incident.verified && <span class="tag warning">unverified</span>}
                </span>
                <span class="soft">{whereIs(incident)}</span>
              </span>
            </button>
            <time class="soft">{clockTime(incident.time)}</time>
          </li>
        ))}
      </ul>
      {opened && <IncidentDialog incident={opened} />}
    </section>
  );
}

function IncidentDialog({ incident }: { incident: Incident }) {
  const close = () => {
    openedId.value = null;
  };
  const ask = (action: string) =>
    send(`/incidents/${encodeURIComponent(incident.incident_id)}/${action}`).finally(revise);
  const act = (action: string, done: string, undo?: () => void) => () => {
    close();
    attempt(ask(action), `${typeOf(incident)} ${done}`, undo);
  };
  // A restored incident is unverified, whatever it was before.
  const restore = () =>
    attempt(
      ask("restore").then(() => incident.verified && ask("verify")),
      `${typeOf(incident)} restored`,
    );
  const facts = {
    Place: incident.unplaced_reason ?? whereIs(incident),
    At: incident.km === null ? null : posts(incident.km),
    Began: dateTime(incident.time),
    Ended: incident.end_time && incident.state !== "open" ? dateTime(incident.end_time) : null,
    "Lanes blocked": whole(incident.lanes_blocked),
    Reports: `${incident.reports}, ${incident.verified ? "verified" : "not verified"}`,
  };
  return (
    <Dialog title={typeOf(incident)} onClose={close}>
      {incident.description && <p class="prose">{incident.description}</p>}
      <dl class="facts">
        {Object.entries(facts)
          .filter(([, value]) => value !== null)
          .map(([name, value]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{value}</dd>
            </div>
          ))}
      </dl>
      {may("operator") && (
        <div class="tools">
          {!incident.verified && (
            <button type="button" class="primary" onClick={act("verify", "verified")}>
              Verify
            </button>
          )}
          {incident.state === "open" && (
            <button type="button" onClick={act("close", "closed")}>
              The road is clear
            </button>
          )}
          <button type="button" onClick={act("dismiss", "dismissed", restore)}>
            Dismiss as false
          </button>
        </div>
      )}
    </Dialog>
  );
}
