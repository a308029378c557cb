import { useMemo, useState } from "preact/hooks";
import type { ForecastRow, Told } from "../api/forecasts";
import { amount, whole } from "../format/numbers";
import { localDate } from "../format/times";
import { now } from "../state/clock";
import { Card, Figure } from "../widgets/Card";
import { Loaded } from "../widgets/Loaded";
import { Notes } from "../widgets/Notes";
import { PlaceLink } from "../widgets/Place";
import { type Column, DownloadButton, Table } from "../widgets/Table";
import { PeriodChoice, period, periodName, RoadAndType, useTold } from "./filters";
import { ShadedMap } from "./ShadedMap";

const COLUMNS: Column<ForecastRow>[] = [
  {
    title: "Section",
    show: ({ section_id }) => (section_id ? <PlaceLink id={section_id} /> : "On no section"),
  },
  { title: "Expected", numeric: true, show: (row) => <strong>{amount(row.expected)}</strong> },
  { title: "90 % bounds", numeric: true, show: (row) => `${row.lower}–${row.upper}` },
];

export function ExpectedPage() {
  const [date, setDate] = useState(() => localDate(now.peek()));
  // The service answers for the whole period that a range touches.
  const query = { from: `${date}T12:00`, to: `${date}T12:01`, by: period.value };
  const total = useTold<Told<ForecastRow>>("/forecasts", query);
  const bySection = useTold<Told<ForecastRow>>("/forecasts", { ...query, per_section: true });
  const { rows, values } = useMemo(() => {
    const rows = bySection.data?.items.toSorted((a, b) => b.expected - a.expected) ?? [];
    const placed = rows.filter((row) => row.section_id);
    return { rows, values: new Map(placed.map((row) => [row.section_id ?? "", row.expected])) };
  }, [bySection.data]);
  const tools = (
    <>
      <PeriodChoice />
      <input
        type="date"
        aria-label="A day of the period"
        value={date}
        onChange={(event) => setDate(event.currentTarget.value || date)}
      />
      <RoadAndType />
    </>
  );
  const [sum] = total.data?.items ?? [];
  return (
    <div class="page">
      <Card
        title="Expected incidents"
        about={sum && periodName(sum.start)}
        class="mapped"
        tools={tools}
      >
        <ShadedMap
          title={`Incidents in the ${period.value}`}
          values={values}
          describe={(expected) => `${amount(expected)} incidents expected`}
        />
      </Card>
      <Card title="By section" tools={<DownloadButton name="expected" rows={rows} />}>
        {sum && (
          <div class="figures">
            <Figure label="Expected in all" value={amount(sum.expected)} />
            <Figure label="90 % bounds" value={`${whole(sum.lower)}–${whole(sum.upper)}`} />
          </div>
        )}
        <Loaded answer={bySection}>
          {({ notes }) => (
            <>
              <Table label="Expected incidents" rows={rows} columns={COLUMNS} empty="None." />
              <Notes notes={notes} />
            </>
          )}
        </Loaded>
      </Card>
    </div>
  );
}
