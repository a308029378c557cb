import { Search } from "lucide-preact";
import { useRef, useState } from "preact/hooks";
import type { Section } from "../api/site";
import { chooseSection } from "../state/route";
import { network } from "../state/session";
import { Place } from "../widgets/Place";
import { useKeys } from "../widgets/useKeys";

const SHOWN = 8;

function search(text: string): Section[] {
  const wanted = text.toLowerCase().split(/\s+/).filter(Boolean);
  if (wanted.length === 0) return [];
  const fits = ({ section_id, road, direction, name }: Section) => {
    const about = ` ${section_id} ${road} ${direction} ${name ?? ""}`.toLowerCase();
    return wanted.every((word) => about.includes(word.length > 2 ? word : ` ${word}`));
  };
  return network.value.sections.filter(fits).slice(0, SHOWN);
}

/** Finds a section by any words of its road, name or id: the keyboard's way to the map. */
export function Finder() {
  const field = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  useKeys({ "/": () => field.current?.focus() });
  const found = search(text);
  const choose = (section: Section | undefined) => {
    if (section) chooseSection(section.section_id);
    setText("");
    field.current?.blur();
  };
  return (
    <search class="finder">
      <Search size={16} />
      <input
        ref={field}
        type="text"
        aria-label="Find a section"
        placeholder="Find a section"
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={({ key, currentTarget }) => {
          if (key === "Enter") choose(search(currentTarget.value)[0]);
          if (key === "Escape") choose(undefined);
        }}
      />
      {text.trim() && (
        <ul>
          {found.length === 0 && <li class="note">No such section</li>}
          {found.map((section) => (
            <li key={section.section_id}>
              <button type="button" onClick={() => choose(section)}>
                <Place id={section.section_id} />
              </button>
            </li>
          ))}
        </ul>
      )}
    </search>
  );
}
