import type { Section } from "../api/site";

/** One direction of one road, with its sections in driving order. */
export interface Carriageway {
  road: string;
  direction: string;
  label: string;
  sections: Section[];
}

const natural = new Intl.Collator("en", { numeric: true }).compare;

/** The sections, arranged for look-up. A section's index is its place in every list of colours. */
export class Network {
  readonly carriageways: Carriageway[];
  /** Whether enough sections have a line for a map to make sense. */
  readonly mappable: boolean;
  private readonly indexes: Map<string, number>;

  constructor(readonly sections: Section[]) {
    this.indexes = new Map(sections.map((section, index) => [section.section_id, index]));
    this.mappable = sections.filter((section) => section.geometry).length > sections.length / 2;
    const groups = Map.groupBy(sections, (section) => `${section.road} ${section.direction}`);
    this.carriageways = [...groups]
      .map(([label, members]) => {
        const { road, direction, start_km, end_km } = members[0] as Section;
        const sign = Math.sign(end_km - start_km);
        members.sort((a, b) => sign * (a.start_km - b.start_km));
        return { road, direction, label, sections: members };
      })
      .sort((a, b) => natural(a.label, b.label));
  }

  index(id: string | null): number {
    return (id === null ? undefined : this.indexes.get(id)) ?? -1;
  }

  section(id: string | null): Section | undefined {
    return this.sections[this.index(id)];
  }

  carriagewayOf(id: string | null): Carriageway | undefined {
    const section = this.section(id);
    return this.carriageways.find(
      ({ road, direction }) => road === section?.road && direction === section.direction,
    );
  }

  matches(sections: Section[]): boolean {
    return (
      sections.length === this.sections.length &&
      JSON.stringify(sections) === JSON.stringify(this.sections)
    );
  }
}
