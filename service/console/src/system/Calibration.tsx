import type { Band } from "../api/models";
import { type Maybe, oneIn } from "../format/numbers";
import { Chart } from "../widgets/Chart";

/** How often incidents came, against how often they were predicted. */
export function Calibration({ bands }: { bands: Band[] }) {
  const filled = bands.filter((band) => band.periods > 0 && band.expected > 0);
  if (filled.length === 0) return <p class="note">No period could be scored.</p>;
  const predicted = filled.map((band) => band.expected / band.periods);
  // Zero has no place on a logarithmic axis; the band still shows how little that tells.
  const happened = filled.map((band) => band.observed / band.periods || null);
  const bound = (side: "lower" | "upper") =>
    filled.map(({ observed_over_expected: { [side]: ratio }, expected, periods }) =>
      ratio === null ? null : (ratio * expected) / periods,
    );
  const rates = [...predicted, ...happened.filter((rate) => rate !== null)];
  const least = 10 ** Math.floor(Math.log10(Math.min(...rates)));
  const most = Math.min(2 * Math.max(...rates, 5 * least), 1);
  return (
    <Chart
      label="Calibration by band of risk"
      x={predicted}
      series={[
        {
          label: "95 % bounds",
          colour: "accent",
          form: "band",
          values: bound("upper"),
          lower: bound("lower"),
        },
        { label: "Predicted", colour: "soft", form: "dashes", values: predicted },
        { label: "Happened", colour: "text", form: "dots", values: happened },
      ]}
      logarithmic={{ range: [least, most], xTitle: "Predicted" }}
      showX={oneIn}
      showValue={(rate: Maybe) => oneIn(rate || null)}
    />
  );
}
