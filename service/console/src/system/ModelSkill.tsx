/** One model's skill beside the baseline, and its calibration. */

import { useState } from "preact/hooks";
import type { Estimate, Evaluation, ModelDetail, Skill } from "../api/models";
import { useGet } from "../api/useGet";
import { counted, hundredths, percent } from "../format/numbers";
import { revision } from "../state/live";
import { Card } from "../widgets/Card";
import { Loaded } from "../widgets/Loaded";
import { Notes } from "../widgets/Notes";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { Calibration } from "./Calibration";

const SCORES: { score: keyof Skill; title: string; show: typeof percent }[] = [
  { score: "bits", title: "Bits gained per incident", show: hundredths },
  { score: "auc", title: "Area under the ROC curve", show: hundredths },
  { score: "caught_top_5_pct", title: "Incidents in the riskiest 5 %", show: percent },
  { score: "caught_top_20_pct", title: "Incidents in the riskiest 20 %", show: percent },
  { score: "observed_over_expected", title: "Happened over expected", show: hundredths },
];

export function Estimated({ of, show = hundredths }: { of: Estimate; show?: typeof percent }) {
  return (
    <>
      <strong>{show(of.value)}</strong>
      {of.lower !== null && <span class="soft">{` (${show(of.lower)} to ${show(of.upper)})`}</span>}
    </>
  );
}

function scoreRows(skill: Evaluation) {
  return SCORES.map((it) => ({
    ...it,
    model: skill.model[it.score],
    baseline: skill.baseline[it.score],
  }));
}

const COLUMNS: Column<ReturnType<typeof scoreRows>[0]>[] = [
  { title: "Score", show: (row) => row.title },
  { title: "This model", show: (row) => <Estimated of={row.model} show={row.show} /> },
  {
    title: "Baseline: place and time",
    show: (row) => <Estimated of={row.baseline} show={row.show} />,
  },
];

/** A model's stored test; or, for one that has none, a test made now at the user's wish. */
export function ModelSkill({ version }: { version: number }) {
  const detail = useGet<ModelDetail>(`/models/${version}`, {}, revision.value);
  const [wished, setWished] = useState(false);
  const fresh = useGet<Evaluation>(wished ? "/evaluation" : null, { version });
  const stored = detail.data?.skill;
  const skill = stored ?? fresh.data;
  const rows = skill ? scoreRows(skill) : [];
  const saved = rows.map(({ score, model, baseline }) => ({ score, model, baseline }));
  const tested = (data: Evaluation) =>
    `${stored ? "Refitted without its last days, and tested on them" : "Tested on later days"}: ${counted(data.days, "day")}, ${counted(data.incidents, "incident")}. Intervals are 95 %.`;
  const untested = wished ? (
    <Loaded answer={fresh}>{() => null}</Loaded>
  ) : (
    <p class="spread">
      This model has not been tested yet.
      <button type="button" onClick={() => setWished(true)}>
        Test it on the days since its fit
      </button>
    </p>
  );
  return (
    <>
      <Card
        title={`Skill of model ${version}`}
        about={skill && tested(skill)}
        class="tall flowing"
        tools={<DownloadButton name="skill" rows={saved} />}
      >
        <Loaded answer={detail}>
          {({ verdict, threshold, notes }) => (
            <>
              {skill ? <Table label="Skill" rows={rows} columns={COLUMNS} empty="" /> : untested}
              <Sentences title="Findings" texts={[verdict, ...(skill?.findings ?? [])]} />
              <Sentences title="Alarm threshold" texts={[threshold]} />
              <Notes title="Notes of the fit" notes={notes.map((note) => note.text)} />
            </>
          )}
        </Loaded>
      </Card>
      <Card
        title="Calibration"
        about="How often incidents came, by band of predicted risk"
        tools={<DownloadButton name="calibration" rows={skill?.calibration} />}
      >
        {skill ? <Calibration bands={skill.calibration} /> : <p class="note">Not tested yet.</p>}
      </Card>
    </>
  );
}

function Sentences({ title, texts }: { title: string; texts: (string | null)[] }) {
  if (!texts.some(Boolean)) return null;
  return (
    <div class="sentences">
      <h3>{title}</h3>
      <ul>{texts.map((text) => text && <li key={text}>{text}</li>)}</ul>
    </div>
  );
}
