import { sectionName } from "../format/places";
import { sectionLink } from "../state/route";
import { network } from "../state/session";

/** A section: its road's shield, then its name. */
export function Place({ id }: { id: string }) {
  const section = network.value.section(id);
  if (!section) return <span class="place">{id}</span>;
  return (
    <span class="place" title={sectionName(section)}>
      <span class="shield">
        {section.road} {section.direction}
      </span>
      <span>{sectionName(section)}</span>
    </span>
  );
}

/** The same, leading to the section's panel if the network has it. */
export function PlaceLink({ id }: { id: string }) {
  if (!network.value.section(id)) return <Place id={id} />;
  return (
    <a href={sectionLink(id)}>
      <Place id={id} />
    </a>
  );
}
