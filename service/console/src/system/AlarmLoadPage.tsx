import { useMemo, useState } from "preact/hooks";
import type { AlarmLoad } from "../api/alarms";
import { useGet } from "../api/useGet";
import { amount, percent, rounded, whole } from "../format/numbers";
import { DAY_S, dayMonth, iso, middayOf } from "../format/times";
import { now } from "../state/clock";
import { Card, Figure } from "../widgets/Card";
import { Chart } from "../widgets/Chart";
import { Segmented } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { PlaceLink } from "../widgets/Place";
import { type Column, DownloadButton, Table } from "../widgets/Table";

const SPANS = [1, 7, 30].map((days) => [days, days === 1 ? "24 hours" : `${days} days`] as const);

const COLUMNS: Column<AlarmLoad["worst"][0]>[] = [
  { title: "Place", show: (row) => <PlaceLink id={row.place} /> },
  { title: "Alarms", numeric: true, show: (row) => whole(row.alarms) },
  { title: "Share", numeric: true, show: (row) => percent(row.share) },
  { title: "Minutes", numeric: true, show: (row) => whole(row.minutes_in_alarm) },
];

export function AlarmLoadPage() {
  const [days, setDays] = useState(7);
  const from = useMemo(() => iso(now.peek() - days * DAY_S), [days]);
  const load = useGet<AlarmLoad>("/alarms/load", { from });
  return (
    <div class="page headed">
      <Card
        title="Alarm load"
        about="How often operators were asked, against ISA-18.2"
        class="wide"
        tools={<Segmented label="Span" value={days} options={SPANS} onChange={setDays} />}
      >
        <Loaded answer={load}>{(data) => <Figures load={data} />}</Loaded>
      </Card>
      <Card
        title="Alarms a day"
        tools={<DownloadButton name="alarm-days" rows={load.data?.days} />}
      >
        <Loaded answer={load}>
          {(data) => (
            <Chart
              label="Alarms a day"
              x={data.days.map((day) => middayOf(day.date))}
              series={[
                {
                  label: "Alarms",
                  colour: "accent",
                  form: "bars",
                  values: data.days.map((day) => day.alarms),
                },
              ]}
              showX={dayMonth}
              showValue={whole}
            />
          )}
        </Loaded>
      </Card>
      <Card
        title="Places with most alarms"
        tools={<DownloadButton name="alarm-places" rows={load.data?.worst} />}
      >
        <Loaded answer={load}>
          {({ worst }) => (
            <Table label="Places" rows={worst} columns={COLUMNS} empty="No alarms in this span." />
          )}
        </Loaded>
      </Card>
    </div>
  );
}

function Figures({ load }: { load: AlarmLoad }) {
  if (load.within_budget === null) return <p class="note">The service did not run in this span.</p>;
  const fault = (label: string, count: number, about: string) => (
    <Figure label={label} value={whole(count)} about={about} bad={count > 0} />
  );
  return (
    <div class="figures">
      <Figure
        label="Alarms an hour"
        value={amount(load.per_hour)}
        about={`${load.within_budget ? "within" : "over"} the budget of ${rounded(load.allowed_per_hour)}`}
        bad={!load.within_budget}
      />
      <Figure
        label="Busiest hour"
        value={whole(load.busiest_hour)}
        about={`of ${whole(load.alarms)} alarms in all`}
      />
      {fault("Floods", load.floods.length, "over 10 alarms in 10 min")}
      {fault("Chattering", load.chattering, "third at a place in 30 min")}
      {fault("Standing", load.standing, "open for over 24 h")}
      <Figure label="Median length" value={whole(load.median_minutes)} about="minutes" />
    </div>
  );
}
