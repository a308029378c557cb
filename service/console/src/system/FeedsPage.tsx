import type { Items } from "../api/client";
import type { Detector, Detectors, Source } from "../api/feeds";
import { useAllPages, useGet } from "../api/useGet";
import { percent, UNKNOWN, whole } from "../format/numbers";
import { clockSeconds, dayMonth, duration } from "../format/times";
import { words } from "../format/words";
import { ForceButton, Health } from "../section/Detectors";
import { revision } from "../state/live";
import { predictions } from "../state/predictions";
import { Card, Figure } from "../widgets/Card";
import { Loaded } from "../widgets/Loaded";
import { PlaceLink } from "../widgets/Place";
import { type Column, DownloadButton, Table } from "../widgets/Table";

const TROUBLE = { status: ["failed", "silent", "forced_in", "forced_out"] };
const TONES = { ok: "good", waiting: "soft", stale: "warning", failing: "bad" };

const DETECTOR_COLUMNS: Column<Detector>[] = [
  { title: "Detector", show: (row) => row.detector_id },
  { title: "Section", show: (row) => <PlaceLink id={row.section_id} /> },
  { title: "State", show: (row) => <Health detector={row} /> },
  { title: "Ruling", numeric: true, show: (row) => <ForceButton detector={row} /> },
];

const SOURCE_COLUMNS: Column<Source>[] = [
  {
    title: "Source",
    show: (row) => (
      <>
        {row.name}
        <p class="soft prose">{row.error ?? row.last_refusal ?? `${row.kind}, ${row.format}`}</p>
      </>
    ),
  },
  {
    title: "State",
    show: (row) => <span class={`tag ${TONES[row.state]}`}>{words(row.state)}</span>,
  },
  {
    title: "Last success",
    numeric: true,
    show: ({ last_success: time }) => (time ? `${dayMonth(time)} ${clockSeconds(time)}` : "never"),
  },
  {
    title: "Lag",
    numeric: true,
    show: ({ lag_s }) => (lag_s === null ? UNKNOWN : duration(lag_s)),
  },
  { title: "Refused", numeric: true, show: (row) => whole(row.refused_total) },
];

export function FeedsPage() {
  const detectors = useAllPages<Detectors>("/detectors", TROUBLE, revision.value);
  const sources = useGet<Items<Source>>("/sources", {}, revision.value);
  return (
    <div class="page headed">
      <Card title="What the predictions rest on" class="wide">
        <Loaded answer={detectors}>{({ counts }) => <Figures counts={counts} />}</Loaded>
      </Card>
      <Card
        title="Detectors that need a look"
        tools={<DownloadButton name="detectors" rows={detectors.data?.items} />}
      >
        <Loaded answer={detectors}>
          {({ items }) => (
            <Table label="Detectors" rows={items} columns={DETECTOR_COLUMNS} empty="None." />
          )}
        </Loaded>
      </Card>
      <Card title="Feeds" tools={<DownloadButton name="feeds" rows={sources.data?.items} />}>
        <Loaded answer={sources}>
          {({ items }) => (
            <Table
              label="Feeds"
              rows={items}
              columns={SOURCE_COLUMNS}
              empty="No feed is polled. Data that is posted or imported needs none; others are [[sources]] in roadrisk.toml."
            />
          )}
        </Loaded>
      </Card>
    </div>
  );
}

function Figures({ counts }: Pick<Detectors, "counts">) {
  const items = predictions.value?.items ?? [];
  const live = items.filter((item) => item.status === "live").length;
  const total = Object.values(counts).reduce((a, b) => a + b, 0);
  return (
    <div class="figures">
      <Figure label="Sections live" value={whole(live)} about={`of ${whole(items.length)}`} />
      <Figure
        label="Detectors working"
        value={percent(total ? counts.ok / total : null)}
        about={`${whole(counts.ok)} of ${whole(total)}`}
      />
      <Figure
        label="Failed"
        value={whole(counts.failed)}
        about="left out"
        bad={counts.failed > 0}
      />
      <Figure
        label="Silent"
        value={whole(counts.silent)}
        about="not reporting"
        bad={counts.silent > 0}
      />
      <Figure
        label="Forced"
        value={whole(counts.forced_in + counts.forced_out)}
        about="in or out"
      />
    </div>
  );
}
