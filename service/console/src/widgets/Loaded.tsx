import type { ComponentChildren } from "preact";
import type { Answer } from "../api/useGet";

/** Shows an answer once it is there, and until then that it is awaited or why it was refused. */
export function Loaded<T>(props: { answer: Answer<T>; children: (data: T) => ComponentChildren }) {
  const { data, problem } = props.answer;
  if (data !== undefined) return <>{props.children(data)}</>;
  return <p class={problem ? "note refused" : "note waiting"}>{problem?.message ?? "Loading…"}</p>;
}
