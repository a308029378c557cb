import { ServerCrash } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import type { Alarm } from "../api/alarms";
import { counted, multiple, oneIn } from "../format/numbers";
import { clockTime } from "../format/times";
import { reasonWords, words } from "../format/words";
import { chooseSection } from "../state/route";
import { network } from "../state/session";
import { Place } from "../widgets/Place";
import { ANSWERS, allowedAnswers, beginAnswer, markedId } from "./answers";
import { presentPredictions } from "./moment";

export function AlarmTitle({ alarm }: { alarm: Alarm }) {
  if (alarm.section_id) return <Place id={alarm.section_id} />;
  return (
    <span class="place">
      <ServerCrash size={16} /> <span>{words(alarm.cause ?? "service")}</span>
    </span>
  );
}

export function openAlarm(alarm: Alarm): void {
  markedId.value = alarm.id;
  if (alarm.section_id) chooseSection(alarm.section_id);
}

/** On its worst section. The alarm's own figure is that of when it was raised, or got worse. */
function presentRisk(alarm: Alarm): number | null {
  const risks = alarm.section_ids.map(
    (id) => presentPredictions.value[network.value.index(id)]?.probability ?? 0,
  );
  return Math.max(...risks) || null;
}

export function AlarmCard({ alarm }: { alarm: Alarm }) {
  const marked = alarm.id === markedId.value;
  const card = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (marked) card.current?.scrollIntoView({ block: "nearest" });
  }, [marked]);
  const answers = marked ? allowedAnswers(alarm) : [];
  const remarks = [
    alarm.kind === "risk" && !alarm.data_lost && `Now ${oneIn(presentRisk(alarm))}`,
    alarm.state !== "active" && `${words(alarm.state)} by ${alarm.answered_by}`,
    alarm.section_ids.length > 1 && counted(alarm.section_ids.length, "section"),
    alarm.data_lost && "No fresh traffic data",
  ].filter(Boolean);
  return (
    <li ref={card} class={`alarm ${alarm.kind} ${alarm.state}`} aria-current={marked}>
      <button type="button" class="summary" onClick={() => openAlarm(alarm)}>
        <span class="spread">
          <AlarmTitle alarm={alarm} />
          <time class="soft">{clockTime(alarm.time)}</time>
        </span>
        {alarm.kind === "risk" ? <RiskLines alarm={alarm} /> : <span>{alarm.message}</span>}
        {remarks.length > 0 && <span class="soft">{remarks.join(" · ")}</span>}
      </button>
      {answers.length > 0 && (
        <div class="answers">
          {answers.map((answer) => (
            <button
              key={answer}
              type="button"
              class={answer === "acknowledge" ? "primary" : undefined}
              title={`Key: ${ANSWERS[answer].key.toUpperCase()}`}
              aria-keyshortcuts={ANSWERS[answer].key}
              onClick={() => beginAnswer(alarm, answer)}
            >
              {words(answer)}
            </button>
          ))}
        </div>
      )}
    </li>
  );
}

function RiskLines({ alarm }: { alarm: Alarm }) {
  // The time of day is true of every section, so it never tells why this one alarms.
  const reason = alarm.reasons.find(({ variable }) => !["hour", "section"].includes(variable));
  return (
    <>
      <span class="spread odds">
        <strong>{oneIn(alarm.probability)}</strong>
        <span>{multiple(alarm.relative_risk)} usual</span>
        <span class="soft">threshold {oneIn(alarm.threshold)}</span>
      </span>
      {reason && <span class="soft">{reasonWords(reason.text)}</span>}
    </>
  );
}
