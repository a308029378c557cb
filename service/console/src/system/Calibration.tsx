import type { Band } from "../api/models";
import { amount, oneIn, whole } from "../format/numbers";
import { useSize } from "../widgets/useSize";

const [LEFT, RIGHT, TOP, BOTTOM] = [86, 34, 10, 40];

/** How often incidents came, against how often they were predicted, on logarithmic axes. */
export function Calibration({ bands }: { bands: Band[] }) {
  const { ref, width, height } = useSize<HTMLDivElement>();
  const filled = bands.filter((band) => band.periods > 0 && band.expected > 0);
  const rates = filled.flatMap((it) =>
    [it.expected, it.observed || it.expected].map((n) => n / it.periods),
  );
  const low = Math.floor(Math.log10(Math.min(...rates, 0.01)));
  const high = Math.log10(Math.max(...rates, 10 ** (low + 1))) + 0.3;
  const share = (rate: number) => Math.min(Math.max((Math.log10(rate) - low) / (high - low), 0), 1);
  const x = (rate: number) => LEFT + share(rate) * (width - LEFT - RIGHT);
  const y = (rate: number) => height - BOTTOM - share(rate) * (height - TOP - BOTTOM);
  const ticks = Array.from({ length: Math.floor(high) - low + 1 }, (_, i) => 10 ** (low + i));
  return (
    <div ref={ref} class="calibration">
      <svg width={width} height={height} role="img" aria-label="Calibration by band of risk">
        {ticks.map((rate) => (
          <g key={rate}>
            <path d={`M${x(0)} ${y(rate)}H${x(1)}M${x(rate)} ${y(0)}V${y(1)}`} />
            <text x={LEFT - 8} y={y(rate) + 4} text-anchor="end">
              1 in {whole(1 / rate)}
            </text>
            <text x={x(rate)} y={y(0) + 17} text-anchor="middle">
              1 in {whole(1 / rate)}
            </text>
          </g>
        ))}
        <text x={x(1)} y={height - 4} text-anchor="end">
          Predicted
        </text>
        <text x={LEFT + 8} y={TOP + 10}>
          Happened
        </text>
        <path class="ideal" d={`M${x(0)} ${y(0)}L${x(1)} ${y(1)}`} />
        {filled.map(({ periods, expected, observed, observed_over_expected: ratio }) => {
          const rate = expected / periods;
          const [from, to] = [ratio.lower, ratio.upper].map((it) => y(rate * (it ?? 0)));
          return (
            <g key={rate} class="band">
              <title>{`${oneIn(rate)}: ${observed} happened, ${amount(expected)} expected`}</title>
              <path d={`M${x(rate)} ${from}V${to}`} />
              <circle
                cx={x(rate)}
                cy={y(observed / periods)}
                r={5}
                class={observed ? "" : "none"}
              />
            </g>
          );
        })}
      </svg>
    </div>
  );
}
