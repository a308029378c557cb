import { useEffect, useState } from "preact/hooks";
import { address, get, getAllPages, type Page, type Problem, type Query } from "./client";

export interface Answer<T> {
  data?: T;
  problem?: Problem;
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
  useEffect(() => {
    if (path === null) return;
    let wanted = true;
    ask(path, query).then(
      (data) => wanted && hold({ question, data }),
      (problem) => wanted && hold({ question, problem }),
    );
    return () => {
      wanted = false;
    };
  }, [question, version]);
  return held.question === question ? held : {};
}

export function useAllPages<T extends Page<unknown>>(
  path: string,
  query?: Query,
  version?: unknown,
) {
  return useGet<T>(path, query, version, getAllPages);
}
