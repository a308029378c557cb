import { RefreshCw, Undo2 } from "lucide-preact";
import { useState } from "preact/hooks";
import { type Page, send } from "../api/client";
import type { LiveScores, ModelSummary, Refit } from "../api/models";
import { useAllPages, useGet } from "../api/useGet";
import { counted, hundredths, whole } from "../format/numbers";
import { clockTime, dateTime, dayMonth } from "../format/times";
import { words } from "../format/words";
import { NextSteps } from "../frame/FirstSteps";
import { revise, revision } from "../state/live";
import { may } from "../state/session";
import { Card } from "../widgets/Card";
import { Dialog, Form } from "../widgets/Dialog";
import { Loaded } from "../widgets/Loaded";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { Estimated, ModelSkill } from "./ModelSkill";

interface Change {
  title: string;
  path: string;
  effect: string;
}

const REFIT: Change = {
  title: "Refit",
  path: "/models/refits",
  effect: "A new model is fitted on all the data, and goes live only if it passes its check.",
};
const ROLL_BACK: Change = {
  title: "Roll back",
  path: "/models/rollback",
  effect: "From the next cycle, the model that was active before this one makes the predictions.",
};

function activation(version: number): Change {
  const effect = `From the next cycle, model ${version} makes the predictions.`;
  return { title: "Activate", path: `/models/${version}/activate`, effect };
}

export function ModelsPage() {
  const models = useAllPages<Page<ModelSummary>>("/models", {}, revision.value);
  const [picked, pick] = useState<number>();
  const [change, propose] = useState<Change | null>(null);
  const items = models.data?.items ?? [];
  const version = picked ?? (items.find((model) => model.active) ?? items[0])?.version;

  const columns: Column<ModelSummary>[] = [
    {
      title: "Model",
      show: (row) => (
        <button
          type="button"
          aria-pressed={row.version === version}
          onClick={() => pick(row.version)}
        >
          <span class="unseen">Show model</span> {row.version}
        </button>
      ),
    },
    {
      title: "Fitted",
      show: (row) => <span title={words(row.cause)}>{dateTime(row.fitted)}</span>,
    },
    { title: "Incidents", numeric: true, show: (row) => whole(row.incidents) },
    { title: "Bits", numeric: true, show: (row) => hundredths(row.bits?.value) },
    { title: "Baseline", numeric: true, show: (row) => hundredths(row.baseline_bits?.value) },
    {
      title: "State",
      numeric: true,
      show: (row) =>
        row.active ? (
          <span class="tag good">Active</span>
        ) : (
          may("admin") && (
            <button type="button" class="slight" onClick={() => propose(activation(row.version))}>
              Activate
            </button>
          )
        ),
    },
  ];
  const tools = (
    <>
      {may("admin") && (
        <button type="button" onClick={() => propose(REFIT)}>
          <RefreshCw size={15} /> Refit
        </button>
      )}
      {may("admin") && items.length > 1 && (
        <button type="button" onClick={() => propose(ROLL_BACK)}>
          <Undo2 size={15} /> Roll back
        </button>
      )}
      <DownloadButton name="models" rows={items} />
    </>
  );
  return (
    <div class="page even models">
      <Card title="Models" tools={tools}>
        <LatestRefit />
        <Loaded answer={models}>
          {() => (
            <Table label="Models" rows={items} columns={columns} empty="None is fitted yet." />
          )}
        </Loaded>
        {models.data && (version ? <LiveScore /> : <NextSteps />)}
      </Card>
      {version && <ModelSkill key={version} version={version} />}
      {change && <ChangeDialog change={change} onClose={() => propose(null)} />}
    </div>
  );
}

function ChangeDialog({ change, onClose }: { change: Change; onClose: () => void }) {
  return (
    <Dialog title={change.title} onClose={onClose}>
      <Form submit={change.title} onSubmit={() => send(change.path).then(revise).then(onClose)}>
        <p>{change.effect}</p>
      </Form>
    </Dialog>
  );
}

function LatestRefit() {
  const refit = useGet<Page<Refit>>("/models/refits", { limit: 1 }, revision.value).data?.items[0];
  if (!refit) return null;
  const tone = { activated: "good", failed: "bad" }[refit.state as string] ?? "warning";
  return (
    <p class="soft">
      <span class={`tag ${tone}`}>{words(refit.state)}</span> The refit of {dayMonth(refit.asked)}{" "}
      {clockTime(refit.asked)}. {refit.message}
    </p>
  );
}

function LiveScore() {
  const scores = useGet<LiveScores>("/models/scores").data;
  if (!scores?.items.length) return null;
  return (
    <p>
      Live predictions of the last {counted(scores.items.length, "day")}: bits{" "}
      <Estimated of={scores.bits} />, happened over expected{" "}
      <Estimated of={scores.observed_over_expected} />. <span class="bad">{scores.decay}</span>
    </p>
  );
}
