import { placeOf } from "../format/places";
import { duration } from "../format/times";
import { words } from "../format/words";
import { presentRisk } from "../state/alarms";
import { Dialog, Form } from "../widgets/Dialog";
import { asking, sendAnswer } from "./answers";

const SHELF_MINUTES = [15, 30, 60, 240, 480];

/** Cancelling and shelving take an alarm out of sight, so both ask first, and for a reason. */
export function AnswerDialog() {
  if (!asking.value) return null;
  const { alarm, answer } = asking.value;
  const close = () => {
    asking.value = null;
  };
  const submit = async (field: (name: string) => string) => {
    const shelf = answer === "shelve" ? { minutes: Number(field("minutes")) } : {};
    await sendAnswer(alarm, answer, { note: field("note") || null, ...shelf });
    close();
  };
  return (
    <Dialog title={`${words(answer)} alarm ${alarm.id}`} onClose={close}>
      <p class="prose">
        {alarm.section_id ? placeOf(presentRisk(alarm).section_id ?? "") : alarm.message}
      </p>
      <Form submit={`${words(answer)} the alarm`} onSubmit={submit}>
        <label>
          Reason
          <input name="note" maxLength={500} autocomplete="off" />
        </label>
        {answer === "shelve" && (
          <label>
            For
            <select name="minutes">
              {SHELF_MINUTES.map((minutes) => (
                <option key={minutes} value={minutes}>
                  {duration(60 * minutes)}
                </option>
              ))}
            </select>
          </label>
        )}
      </Form>
    </Dialog>
  );
}
