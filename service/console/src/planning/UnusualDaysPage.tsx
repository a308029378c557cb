import { useState } from "preact/hooks";
import type { JudgedDay, JudgedDays } from "../api/forecasts";
import { amount, oneIn, short, whole } from "../format/numbers";
import { dayMonth, epoch, fullDate } from "../format/times";
import { words } from "../format/words";
import { Card } from "../widgets/Card";
import { Chart } from "../widgets/Chart";
import { Segmented } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { Notes } from "../widgets/Notes";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { fromLogEnd, RoadAndType, useTold } from "./filters";

const SPANS = [30, 90, 365].map((days) => [days, `${days} days`] as const);
const REASONS: Record<string, string> = {
  count: "many incidents",
  total: "a large total",
  single: "one very large incident",
};

function columns(size: string | null): Column<JudgedDay>[] {
  const sized = size === "blockage_min" ? "minutes blocked" : (size ?? "size");
  const why = (day: JudgedDay) => day.reasons?.split(",").map((it) => REASONS[it.trim()] ?? it);
  return [
    { title: "Day", show: (day) => `${fullDate(day.day)}${day.running ? ", so far" : ""}` },
    { title: "Unusual for", show: (day) => words(why(day)?.join(", ") ?? "") },
    { title: "Incidents", numeric: true, show: (day) => <strong>{whole(day.count)}</strong> },
    { title: "Expected", numeric: true, show: (day) => amount(day.expected) },
    { title: `Total ${sized}`, numeric: true, show: (day) => short(day.total) },
    { title: "Largest", numeric: true, show: (day) => short(day.largest) },
    {
      title: "Chance on an ordinary day",
      numeric: true,
      show: (day) => oneIn(Math.min(day.p_count, day.p_total ?? 1, day.p_single ?? 1)),
    },
  ];
}

export function UnusualDaysPage() {
  const [days, setDays] = useState(90);
  const from = fromLogEnd(-days);
  const answer = useTold<JudgedDays>("/forecasts/unusual-days", { from, all: true });
  const unusual = answer.data?.items.filter((day) => day.unusual).reverse() ?? [];
  const tools = (
    <>
      <Segmented label="Span" value={days} options={SPANS} onChange={setDays} />
      <RoadAndType />
    </>
  );
  return (
    <div class="page">
      <Card title="Incidents a day" about={answer.data?.findings[0]} class="wide" tools={tools}>
        <Loaded answer={answer}>{({ items }) => <DaysChart days={items} />}</Loaded>
      </Card>
      <Card
        title="Unusual days"
        class="wide"
        tools={<DownloadButton name="unusual-days" rows={unusual} />}
      >
        <Loaded answer={answer}>
          {({ size, notes }) => (
            <>
              <Table
                label="Unusual days"
                rows={unusual}
                columns={columns(size)}
                empty="Every day was ordinary."
              />
              <Notes notes={notes} />
            </>
          )}
        </Loaded>
      </Card>
    </div>
  );
}

function DaysChart({ days }: { days: JudgedDay[] }) {
  if (days.length === 0) return <p class="note">The log covers none of these days.</p>;
  const counts = (unusual: boolean) => days.map((it) => (it.unusual === unusual ? it.count : 0));
  return (
    <Chart
      label="Incidents on each day, with the unusual days marked"
      x={days.map((day) => epoch(day.day))}
      series={[
        { label: "Ordinary", colour: "low", form: "bars", values: counts(false) },
        { label: "Unusual", colour: "high", form: "bars", values: counts(true) },
        {
          label: "Expected",
          colour: "text",
          form: "dashes",
          values: days.map((it) => it.expected),
        },
      ]}
      showX={dayMonth}
      showValue={short}
    />
  );
}
