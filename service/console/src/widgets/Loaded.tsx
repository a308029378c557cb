import type { ComponentChildren } from "preact";
import type { Answer } from "../api/useGet";

interface LoadedProps<T> {
  answer: Answer<T>;
  /** The question is a window that slides with time, so the last answer may stand in meanwhile. */
  sliding?: boolean;
  children: (data: T) => ComponentChildren;
}

/** Shows an answer once it is there, and until then that it is awaited or why it was refused. */
export function Loaded<T>(props: LoadedProps<T>) {
  const { problem, earlier, data = props.sliding ? earlier : undefined } = props.answer;
  if (data !== undefined) return <>{props.children(data)}</>;
  if (!problem) return <p class="note waiting">Loading…</p>;
  // The service's messages put commands between backticks.
  const pieces = problem.message.split("`");
  return (
    <p class="note refused">
      <span>{pieces.map((text, i) => (i % 2 ? <code key={i}>{text}</code> : text))}</span>
    </p>
  );
}
