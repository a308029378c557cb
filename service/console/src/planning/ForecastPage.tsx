import { useState } from "preact/hooks";
import type { ForecastRow, Told, WeekHour } from "../api/forecasts";
import { amount, short, UNKNOWN, whole } from "../format/numbers";
import { dayMonth, epoch, localDate, monthYear } from "../format/times";
import { Card } from "../widgets/Card";
import { Chart } from "../widgets/Chart";
import { Segmented } from "../widgets/controls";
import { Loaded } from "../widgets/Loaded";
import { Notes } from "../widgets/Notes";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { fromLogEnd, PeriodChoice, period, periodName, RoadAndType, useTold } from "./filters";
import { WeekHeatMap } from "./WeekHeatMap";

const SIDES = [
  ["coming", "Coming"],
  ["past", "Past"],
] as const;
const DAYS_BACK_AND_AHEAD = { day: [42, 21], week: [182, 91], month: [456, 270] } as const;

/** A period that the log covers only in part would look like a quiet one. */
function happened({ observed, covered }: ForecastRow): number | null {
  return (covered ?? 0) > 0.99 ? (observed ?? null) : null;
}

function sinceTheLogBegan(rows: ForecastRow[]): ForecastRow[] {
  return rows.slice(
    Math.max(
      rows.findIndex((row) => row.observed != null),
      0,
    ),
  );
}

function happenedText(row: ForecastRow) {
  if (row.observed == null) return UNKNOWN;
  if (happened(row) === null) {
    return <span class="soft">{`${whole(row.observed)} in part of it`}</span>;
  }
  const outside = row.observed < row.lower || row.observed > row.upper;
  return (
    <>
      {outside && <span class="tag warning">outside</span>} {whole(row.observed)}
    </>
  );
}

const COLUMNS: Column<ForecastRow>[] = [
  { title: "Period", show: (row) => periodName(row.start) },
  { title: "Expected", numeric: true, show: (row) => <strong>{amount(row.expected)}</strong> },
  { title: "90 % bounds", numeric: true, show: (row) => `${whole(row.lower)}–${whole(row.upper)}` },
  { title: "Happened", numeric: true, show: happenedText },
];

export function ForecastPage() {
  const [back, ahead] = DAYS_BACK_AND_AHEAD[period.value];
  const forecast = useTold<Told<ForecastRow>>("/forecasts", {
    from: fromLogEnd(-back),
    to: fromLogEnd(ahead),
    by: period.value,
    observed: true,
    logged_only: true,
  });
  const week = useTold<Told<WeekHour>>("/forecasts/week");
  const rows = sinceTheLogBegan(forecast.data?.items ?? []);
  const [side, setSide] = useState("coming");
  const running = Math.max(
    rows.findLastIndex((row) => localDate(row.start) <= fromLogEnd(0)),
    0,
  );
  const listed = side === "coming" ? rows.slice(running) : rows.slice(0, running).reverse();
  const tools = (
    <>
      <PeriodChoice />
      <RoadAndType />
    </>
  );
  return (
    <div class="page">
      <Card title="Forecast, and what happened" about={`Incidents a ${period.value}`} tools={tools}>
        <Loaded answer={forecast}>{() => <ForecastChart rows={rows} />}</Loaded>
      </Card>
      <Card
        title={`By ${period.value}`}
        class="tall"
        tools={
          <>
            <Segmented label="Side" value={side} options={SIDES} onChange={setSide} />
            <DownloadButton name="forecast" rows={rows} />
          </>
        }
      >
        <Loaded answer={forecast}>
          {({ notes }) => (
            <>
              <Table label="Forecast" rows={listed} columns={COLUMNS} empty="None." />
              <Notes notes={notes} />
            </>
          )}
        </Loaded>
      </Card>
      <Card
        title="An ordinary week"
        about={week.data?.findings[0]}
        tools={<DownloadButton name="week" rows={week.data?.items} />}
      >
        <Loaded answer={week}>{({ items }) => <WeekHeatMap hours={items} />}</Loaded>
      </Card>
    </div>
  );
}

function ForecastChart({ rows }: { rows: ForecastRow[] }) {
  const [lower, upper] = [rows.map((row) => row.lower), rows.map((row) => row.upper)];
  return (
    <Chart
      label="Expected incidents with their bounds, and those that happened"
      x={rows.map((row) => epoch(row.start))}
      series={[
        { label: "90 % bounds", colour: "accent", form: "band", values: upper, lower },
        {
          label: "Expected",
          colour: "accent",
          form: "line",
          values: rows.map((it) => it.expected),
        },
        { label: "Happened", colour: "text", form: "dots", values: rows.map(happened) },
      ]}
      showX={period.value === "month" ? monthYear : dayMonth}
      showValue={short}
    />
  );
}
