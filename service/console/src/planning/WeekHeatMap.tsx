import type { WeekHour } from "../api/forecasts";
import { rounded } from "../format/numbers";
import { countScale, shade } from "../widgets/paint";
import { ScaleLegend } from "../widgets/ScaleLegend";

const HOURS = Array.from({ length: 24 }, (_, hour) => String(hour).padStart(2, "0"));

export function WeekHeatMap({ hours }: { hours: WeekHour[] }) {
  const scale = countScale(hours.map((it) => it.expected));
  return (
    <>
      <div class="week" role="img" aria-label="Expected incidents by weekday and hour">
        {[...Map.groupBy(hours, (it) => it.weekday)].map(([weekday, day]) => [
          <span key={weekday}>{weekday.slice(0, 3)}</span>,
          ...day.map(({ hour, expected }) => (
            <i
              key={`${weekday} ${hour}`}
              title={`${weekday} from ${HOURS[hour]}:00: ${rounded(expected)} expected`}
              style={{ background: `var(--${shade(scale, expected)})` }}
            />
          )),
        ])}
        <span />
        {HOURS.map((hour, index) => (
          <span key={hour}>{index % 3 === 0 && hour}</span>
        ))}
      </div>
      <ScaleLegend title="Incidents an hour" scale={scale} />
    </>
  );
}
