/** One model's skill beside the baseline, and its calibration. */
import type { Estimate, Evaluation, ModelDetail, Skill } from "../api/models";
import type { Answer } from "../api/useGet";
import { counted, hundredths, percent } from "../format/numbers";
import { Card } from "../widgets/Card";
import { Loaded } from "../widgets/Loaded";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { Calibration } from "./Calibration";

const UNTESTED = "Not tested yet. The service tests a model soon after it goes live.";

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
      <strong>{show(of.value)}</strong>{" "}
      {of.lower !== null && (
        <span class="soft">
          {show(of.lower)} to {show(of.upper)}
        </span>
      )}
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

export function SkillCard({ answer }: { answer: Answer<ModelDetail> }) {
  const skill = answer.data?.skill;
  const rows = skill ? scoreRows(skill) : [];
  const saved = rows.map(({ score, model, baseline }) => ({ score, model, baseline }));
  return (
    <Card
      title={`Skill of model ${answer.data?.version ?? ""}`}
      about={
        skill &&
        `Of a twin fitted without the last ${counted(skill.days, "day")}, on their ${counted(skill.incidents, "incident")}; with 95 % intervals`
      }
      class="tall flowing"
      tools={<DownloadButton name="skill" rows={saved} />}
    >
      <Loaded answer={answer}>
        {(model) => (
          <>
            <Table label="Skill" rows={rows} columns={COLUMNS} empty={UNTESTED} />
            <Sentences title="Findings" texts={[model.verdict, ...(skill?.findings ?? [])]} />
            <Sentences title="Alarm threshold" texts={[model.threshold]} />
            <Sentences title="Notes of the fit" texts={model.notes.map((note) => note.text)} />
          </>
        )}
      </Loaded>
    </Card>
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

export function CalibrationCard({ answer }: { answer: Answer<ModelDetail> }) {
  return (
    <Card
      title="Calibration"
      about="Each point is a band of risk. On the dashed line, incidents came as often as predicted."
      tools={<DownloadButton name="calibration" rows={answer.data?.skill?.calibration} />}
    >
      <Loaded answer={answer}>
        {({ skill }) =>
          skill ? <Calibration bands={skill.calibration} /> : <p class="note">{UNTESTED}</p>
        }
      </Loaded>
    </Card>
  );
}
