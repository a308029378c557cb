import { X } from "lucide-preact";
import type { Explained } from "../api/predictions";
import type { Section } from "../api/site";
import { useGet } from "../api/useGet";
import { counted } from "../format/numbers";
import { posts, sectionName } from "../format/places";
import { clockTime } from "../format/times";
import { pastTime, shownPredictions } from "../live/moment";
import { current, revision } from "../state/live";
import { chooseSection } from "../state/route";
import { network } from "../state/session";
import { IconButton } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { Detectors } from "./Detectors";
import { Consequences, Headline, Reasons } from "./explanation";
import { LastHour } from "./LastHour";
import { Measures } from "./Measures";

export function SectionPanel({ section }: { section: Section }) {
  const id = section.section_id;
  const path = `/sections/${encodeURIComponent(id)}`;
  const isNow = pastTime.value === null;
  const prediction = shownPredictions.value[network.value.index(id)];
  const explainable = isNow && prediction !== undefined && current.value;
  const answer = useGet<Explained>(explainable ? `${path}/prediction` : null, {}, revision.value);
  const about = [
    section.name && posts(section.start_km, section.end_km),
    section.lanes && counted(section.lanes, "lane"),
    id,
  ].filter(Boolean);
  return (
    <aside class="panel" aria-label="Section">
      <header>
        <div>
          <h2>
            <span class="shield">
              {section.road} {section.direction}
            </span>{" "}
            {sectionName(section)}
          </h2>
          <p class="soft">{about.join(" · ")}</p>
        </div>
        <IconButton icon={X} label="Close the panel" onClick={() => chooseSection(null)} />
      </header>
      <Headline prediction={answer.data ?? prediction} explained={answer.data} />
      {pastTime.value !== null && (
        <p class="part warning">
          As predicted at {clockTime(pastTime.value)}. Reasons are for now only.
        </p>
      )}
      {explainable && (
        <Loaded answer={answer}>
          {(explained) => (
            <>
              {explained.reasons.length > 0 && <Reasons reasons={explained.reasons} />}
              <Measures id={id} suggested={explained.measures} />
              {explained.types.length > 0 && <Consequences explained={explained} />}
            </>
          )}
        </Loaded>
      )}
      <LastHour path={path} />
      {isNow && <Detectors id={id} />}
    </aside>
  );
}
