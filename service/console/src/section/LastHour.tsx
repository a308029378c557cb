import type { Items } from "../api/client";
import type { HistoryPoint } from "../api/predictions";
import { useGet } from "../api/useGet";
import { type Maybe, percent, whole } from "../format/numbers";
import { inUnits, units } from "../format/places";
import { clockTime, epoch, HOUR_S, iso } from "../format/times";
import { latestBoundary, pastTime } from "../live/moment";
import { revision } from "../state/live";
import { Chart } from "../widgets/Chart";
import { Loaded } from "../widgets/Loaded";
import { Part } from "./Part";

export function LastHour({ path }: { path: string }) {
  const end = pastTime.value ?? latestBoundary.value;
  const span = { from: iso(end - HOUR_S), to: iso(end + 1) };
  const history = useGet<Items<HistoryPoint>>(`${path}/history`, span, revision.value);
  return (
    <Part title={pastTime.value === null ? "The last hour" : `The hour to ${clockTime(end)}`}>
      <Loaded answer={history} sliding>
        {({ items }) => <Traces points={items} />}
      </Loaded>
    </Part>
  );
}

function Traces({ points }: { points: HistoryPoint[] }) {
  const trace = (label: string, colour: string, values: Maybe[], show: typeof whole) =>
    values.some((value) => value != null) ? (
      <Chart
        small
        label={label}
        x={points.map((point) => epoch(point.time))}
        series={[{ label, colour, values, form: "area" }]}
        showX={clockTime}
        showValue={show}
      />
    ) : (
      <p class="soft">{label}: no data</p>
    );
  const risks = points.map((point) => point.probability);
  const speeds = points.map((point) => inUnits(point.speed_kmh));
  const volumes = points.map((point) => point.volume_vph);
  return (
    <>
      {trace("Risk in 5 min", "high", risks, percent)}
      {trace(`Speed, ${units().speed}`, "simulated", speeds, whole)}
      {trace("Volume, vehicles/h", "accent", volumes, whole)}
    </>
  );
}
