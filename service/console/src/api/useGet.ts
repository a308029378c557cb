import { useEffect, useRef, useState } from "preact/hooks";
import { address, get, getAllPages, type Page, type Problem, type Query } from "./client";

/** No answer, not worked out yet, and unavailable: refusals that mend with time. */
const PASSING = [0, 409, 503];
const RETRY_MS = 5000;

export interface Answer<T> {
  data?: T;
  problem?: Problem;
  /** While a new question is out, the answer to the one before. */
  earlier?: T;
}

/**
 * The answer to a GET, asked again whenever `version` changes; a null path asks nothing.
 * The old answer stays in sight while the same question is asked again, but never for another.
 */
export function useGet<T>(
  path: string | null,
  query: Query = {},
  version?: unknown,
  ask: (path: string, query: Query) => Promise<T> = get,
): Answer<T> {
  const question = path === null ? null : address(path, query).href;
  const [held, hold] = useState<Answer<T> & { question?: string | null }>({});
  const [tries, setTries] = useState(0);
  const turns = useRef({ asked: 0, answered: 0 }).current;
  useEffect(() => {
    if (path === null) return;
    const turn = ++turns.asked;
    const take = (answer: Answer<T>) => {
      if (turn < turns.answered) return;
      turns.answered = turn;
      hold({ question, ...answer });
    };
    ask(path, query).then(
      (data) => take({ data }),
      (problem) => take({ problem }),
    );
  }, [question, version, tries]);
  useEffect(() => {
    if (!held.problem || !PASSING.includes(held.problem.status)) return;
    const timer = setTimeout(() => setTries(tries + 1), RETRY_MS);
    return () => clearTimeout(timer);
  }, [held]);
  return held.question === question ? held : { earlier: held.data };
}

export function useAllPages<T extends Page<unknown>>(
  path: string,
  query?: Query,
  version?: unknown,
) {
  return useGet<T>(path, query, version, getAllPages);
}
