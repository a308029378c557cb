import { CircleCheck } from "lucide-preact";
import type { Alarm } from "../api/alarms";
import { clockTime } from "../format/times";
import { words } from "../format/words";
import { ended, queue, shelved, unanswered } from "../state/alarms";
import { current } from "../state/live";
import { anyLive } from "../state/predictions";
import { may } from "../state/session";
import { attempt } from "../state/toasts";
import { useKeys } from "../widgets/useKeys";
import { AlarmCard, AlarmTitle, openAlarm } from "./AlarmCard";
import { AnswerDialog } from "./AnswerDialog";
import { ANSWERS, type Answer, beginAnswer, markedId, sendAnswer } from "./answers";

function useAlarmKeys(): void {
  const fromMarked = (step: number, act: (alarm: Alarm) => void) => () => {
    const alarm = queue.value[queue.value.findIndex((it) => it.id === markedId.value) + step];
    if (alarm) act(alarm);
  };
  const mark = (alarm: Alarm) => {
    markedId.value = alarm.id;
  };
  // With an answered alarm marked, A goes to one that waits, and a second A acknowledges that.
  const answerMarked = (answer: Answer) => (alarm: Alarm) => {
    if (answer !== "acknowledge" || alarm.state === "active") beginAnswer(alarm, answer);
    else mark(unanswered.value[0] ?? alarm);
  };
  const answers = Object.entries(ANSWERS).map(([answer, { key }]) => [
    key,
    fromMarked(0, answerMarked(answer as Answer)),
  ]);
  useKeys({
    j: fromMarked(1, mark),
    k: fromMarked(-1, mark),
    o: fromMarked(0, openAlarm),
    ...Object.fromEntries(answers),
  });
}

export function AlarmQueue() {
  useAlarmKeys();
  const waiting = unanswered.value.length;
  return (
    <section class="queue" aria-label="Alarms">
      <header class="spread">
        <h2>Alarms</h2>
        <span class={waiting ? "count urgent" : "soft"} aria-live="assertive">
          {waiting ? `${waiting} to answer` : "none to answer"}
        </span>
      </header>
      {queue.value.length === 0 && current.value && <Quiet />}
      <ol>
        {queue.value.map((alarm) => (
          <AlarmCard key={alarm.id} alarm={alarm} />
        ))}
      </ol>
      <OutOfSight title="Shelved" alarms={shelved.value} />
      <OutOfSight title="Ended" alarms={ended.value} />
      <AnswerDialog />
    </section>
  );
}

/** An empty queue is good news only while an alarm could be raised. */
function Quiet() {
  return anyLive.value ? (
    <p class="note">
      <CircleCheck size={18} /> No open alarms
    </p>
  ) : (
    <p class="note warning">No section is live, so no alarm can be raised.</p>
  );
}

function OutOfSight({ title, alarms }: { title: string; alarms: Alarm[] }) {
  if (alarms.length === 0) return null;
  const unshelve = (alarm: Alarm) =>
    attempt(sendAnswer(alarm, "unshelve"), `Alarm ${alarm.id} is back in the queue`);
  return (
    <details>
      <summary>
        {title} <span class="count">{alarms.length}</span>
      </summary>
      <ul class="rows">
        {alarms.map((alarm) => (
          <li key={alarm.id}>
            <div>
              <AlarmTitle alarm={alarm} />
              <p class="soft">
                Raised {clockTime(alarm.time)} ·{" "}
                {alarm.shelved_until
                  ? `Until ${clockTime(alarm.shelved_until)}`
                  : `${words(alarm.state)} ${clockTime(alarm.changed_time)}`}
              </p>
            </div>
            {alarm.state === "shelved" && may("operator") && (
              <button type="button" onClick={() => unshelve(alarm)}>
                Unshelve
              </button>
            )}
          </li>
        ))}
      </ul>
    </details>
  );
}
