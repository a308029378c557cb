import { Keyboard, LogOut, Moon, Sun, Volume2, VolumeX } from "lucide-preact";
import { useState } from "preact/hooks";
import { clockSeconds, duration, epoch, fullDate, zoneName } from "../format/times";
import { unanswered } from "../state/alarms";
import { touched } from "../state/chime";
import { now } from "../state/clock";
import { lostAt, stalled } from "../state/live";
import { anyLive, predictions } from "../state/predictions";
import { sound, theme } from "../state/preferences";
import { logOut, me, site } from "../state/session";
import { attempt } from "../state/toasts";
import { IconButton } from "../widgets/controls";
import { useKeys } from "../widgets/useKeys";
import { Shortcuts } from "./Shortcuts";
import { AREAS, type Area } from "./views";

export function TopBar({ area }: { area: Area }) {
  const link = (it: Area) => `#/${it.views[0].path}`;
  useKeys(Object.fromEntries(AREAS.map((it, i) => [i + 1, () => location.assign(link(it))])));
  const waiting = unanswered.value.length;
  return (
    <header class="top">
      <img src="assets/icon.svg" alt="" width={30} height={30} />
      <strong class="site">{site.value?.name}</strong>
      {site.value?.simulated && <span class="stamp">Simulated data</span>}
      {site.value?.replay && <span class="stamp">Replay × {site.value.clock_speed}</span>}
      <nav aria-label="Areas">
        {AREAS.map((it) => (
          <a key={it.title} href={link(it)} aria-current={it === area ? "page" : undefined}>
            {it.title}
            {it === AREAS[0] && waiting > 0 && (
              <span class="count urgent">
                {waiting}
                <span class="unseen"> alarms to answer</span>
              </span>
            )}
          </a>
        ))}
      </nav>
      <DataAge />
      <Clock />
      <Switches />
    </header>
  );
}

function freshness(): [tone: string, state: string, detail: string] {
  const dataTime = predictions.value?.data_time;
  const ageS = dataTime ? now.value - epoch(dataTime) : null;
  const age = ageS === null ? "no traffic data" : `data ${duration(ageS)} old`;
  if (lostAt.value !== null) return ["bad", "Offline", age];
  if (predictions.value === null) return ["warning", "Waiting", "no prediction yet"];
  if (stalled.value) return ["bad", "Stalled", age];
  if (predictions.value.model_version === null) return ["warning", "No model", age];
  return anyLive.value ? ["good", "Live", age] : ["warning", "Fallback", age];
}

function DataAge() {
  const [tone, state, detail] = freshness();
  return (
    <p class={`age ${tone}`}>
      <i class="dot" /> <strong>{state}</strong> <span>{detail}</span>
    </p>
  );
}

function Clock() {
  return (
    <p class="clock" title={site.value?.timezone}>
      <strong>{clockSeconds(now.value)}</strong>
      <span class="soft">
        {fullDate(now.value)}
        <br />
        {zoneName(now.value)}
      </span>
    </p>
  );
}

function Switches() {
  const [helping, setHelping] = useState(false);
  useKeys({ "?": () => setHelping(true) });
  const [dark, audible] = [theme.value === "dark", sound.value === "on"];
  return (
    <div class="switches">
      {audible && !touched.value && <span class="tag warning">Click to allow sound</span>}
      <IconButton
        icon={audible ? Volume2 : VolumeX}
        label="Sound"
        pressed={audible}
        onClick={() => {
          sound.value = audible ? "off" : "on";
        }}
      />
      <IconButton
        icon={dark ? Sun : Moon}
        label={dark ? "Light theme" : "Dark theme"}
        onClick={() => {
          theme.value = dark ? "light" : "dark";
        }}
      />
      <IconButton icon={Keyboard} label="Keyboard shortcuts" onClick={() => setHelping(true)} />
      {me.value?.login_required && (
        <>
          <p class="caller">
            {me.value.name}
            <br />
            <span class="soft">{me.value.role}</span>
          </p>
          <IconButton
            icon={LogOut}
            label="Log out"
            onClick={() => attempt(logOut(), "Logged out")}
          />
        </>
      )}
      {helping && <Shortcuts onClose={() => setHelping(false)} />}
    </div>
  );
}
