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
  return <p class={problem ? "note refused" : "note waiting"}>{problem?.message ?? "Loading…"}</p>;
}
