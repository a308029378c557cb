import { ServerCrash } from "lucide-preact";
import { useEffect, useRef } from "preact/hooks";
import type { Alarm } from "../api/alarms";
import { multiple, oneIn } from "../format/numbers";
import { clockTime } from "../format/times";
import { withoutFactor, words } from "../format/words";
import { presentRisk } from "../state/alarms";
import { chooseSection } from "../state/route";
import { me } from "../state/session";
import { Place } from "../widgets/Place";
import { ANSWERS, allowedAnswers, beginAnswer, markedId } from "./answers";
import { goTo } from "./moment";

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
  goTo(null);
  if (alarm.section_id) chooseSection(presentRisk(alarm).section_id);
}

export function AlarmCard({ alarm }: { alarm: Alarm }) {
  const marked = alarm.id === markedId.value;
  const card = useRef<HTMLLIElement>(null);
  useEffect(() => {
    if (marked) card.current?.scrollIntoView({ block: "nearest" });
  }, [marked]);
  const worst = presentRisk(alarm).section_id;
  const answers = marked ? allowedAnswers(alarm) : [];
  const by = me.value?.login_required ? ` by ${alarm.answered_by}` : "";
  const remarks = [
    alarm.state !== "active" && words(alarm.state) + by,
    alarm.data_lost && "No fresh traffic data",
  ].filter(Boolean);
  return (
    <li ref={card} class={`alarm ${alarm.kind} ${alarm.state}`} aria-current={marked}>
      <button type="button" class="summary" onClick={() => openAlarm(alarm)}>
        <span class="spread">
          {worst ? <Place id={worst} /> : <AlarmTitle alarm={alarm} />}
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
  const { probability, relative_risk, threshold } = presentRisk(alarm);
  // The time of day is true of every section, so it never tells why this one alarms.
  const reason = alarm.reasons.find(({ variable }) => !["hour", "section"].includes(variable));
  return (
    <>
      <span class="spread odds">
        <strong>{oneIn(probability)}</strong>
        <span>{multiple(relative_risk)} usual</span>
        <span class="soft">threshold {oneIn(threshold)}</span>
      </span>
      <span class="soft">
        Raised at {oneIn(alarm.probability)}
        {reason && `: ${withoutFactor(reason.text)}`}
        {alarm.section_ids.length > 1 && ` (${alarm.section_ids.length}\u00a0sections)`}
      </span>
    </>
  );
}
