/** Lines, bars and bands over one axis, with a legend and a readout of what is pointed at. */
import { useRef } from "preact/hooks";
import uPlot from "uplot";
import type { Maybe } from "../format/numbers";
import { colour } from "./paint";
import { axis, type Plot, usePlot } from "./usePlot";

export interface Series {
  label: string;
  values: Maybe[];
  colour: string;
  /** A band runs from `lower` up to `values`. */
  form: "line" | "area" | "dashes" | "dots" | "bars" | "band";
  lower?: Maybe[];
}

interface ChartProps {
  label: string;
  /** Ascending, and unless the chart is logarithmic, evenly spaced. */
  x: number[];
  series: Series[];
  showX: (x: number) => string;
  showValue: (value: Maybe) => string;
  /** A small chart has no legend, and fewer ticks. */
  small?: boolean;
  /** Makes both axes logarithmic, over this one range. */
  logarithmic?: { range: [least: number, most: number]; xTitle: string };
}

function styled({ label, colour: name, form }: Series, count: number): uPlot.Series {
  const stroke = colour(name);
  const plain = { label, stroke, width: 2, points: { show: false } };
  const dots = { show: true, size: count > 100 ? 4 : 7, fill: stroke };
  const forms: Record<Series["form"], uPlot.Series> = {
    line: plain,
    // A value with a gap on both sides has no line, and would not be seen at all.
    area: {
      ...plain,
      fill: `${stroke}26`,
      points: { show: false, filter: lonePoints, fill: stroke },
    },
    dashes: { ...plain, width: 1.5, dash: [5, 5] },
    dots: { ...plain, paths: () => null, points: dots },
    bars: { ...plain, width: 0, fill: stroke, paths: uPlot.paths.bars?.({ size: [0.7, 40] }) },
    band: { ...plain, width: 0 },
  };
  return forms[form];
}

function lonePoints(plot: uPlot, series: number): number[] {
  const values = Array.from(plot.data[series] ?? []);
  return values.flatMap((_, i) => (values[i - 1] == null && values[i + 1] == null ? [i] : []));
}

function linearAxes(props: ChartProps, width: number): Partial<Plot> {
  const { x, series, showX, showValue, small } = props;
  const [first = 0, second = first + 1] = x;
  const halfStep = small && x.length > 1 ? 0 : (second - first) / 2;
  // Ticks stand on the data's own places, so that a label names the bar or point above it.
  const every = Math.ceil((x.length * (small ? 56 : 84)) / width);
  const splits = x.filter((_, index) => (x.length - 1 - index) % every === 0);
  // A count's axis has no tick at a half, which its label would round to another number.
  const whole = series.every(({ values }) => values.every((it) => Number.isInteger(it ?? 0)));
  const incrs = [1, 10, 100, 1e3, 1e4, 1e5].flatMap((power) => [power, 2 * power, 5 * power]);
  return {
    scales: {
      x: { range: [first - halfStep, (x.at(-1) ?? first) + halfStep] },
      y: { range: (_, _least, most) => [0, (most || 1) * 1.1] },
    },
    axes: [
      axis(showX, { size: 22, gap: 6, splits, grid: { show: false } }),
      axis(showValue, { size: small ? 52 : 46, space: small ? 20 : 40, ...(whole && { incrs }) }),
    ],
  };
}

function logarithmicAxes(props: ChartProps, range: [number, number], label: string): Partial<Plot> {
  const scale: uPlot.Scale = { time: false, distr: 3, range, clamp: range[0] };
  const splits = [1e-7, 1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 1].filter(
    (power) => power >= range[0] && power <= range[1],
  );
  const powers: uPlot.Axis = { splits, filter: (_, all) => all };
  return {
    scales: { x: scale, y: scale },
    axes: [
      axis(props.showX, { ...powers, size: 24, gap: 6, label }),
      axis(props.showValue, { ...powers, size: 88 }),
    ],
  };
}

function readout({ x, series, showX, showValue, small }: ChartProps, index: Maybe): string {
  if (index == null) return "";
  const texts = series.map(({ label, values, lower }) => {
    const bounds = lower ? [lower[index], values[index]] : [values[index]];
    return `${small ? "" : label} ${bounds.map(showValue).join("–")}`;
  });
  return [showX(x[index] as number), ...texts].join(" · ");
}

function describe(props: ChartProps, width: number, tell: (text: string) => void): Plot {
  const { x, logarithmic: log } = props;
  const drawn = props.series.flatMap((it) => (it.lower ? [it, { ...it, values: it.lower }] : [it]));
  return {
    data: [x, ...drawn.map((it) => it.values)],
    padding: [8, props.small ? 16 : 28, 0, 0],
    ...(log ? logarithmicAxes(props, log.range, log.xTitle) : linearAxes(props, width)),
    series: [{}, ...drawn.map((it) => styled(it, x.length))],
    bands: drawn.flatMap((it, i): uPlot.Band[] =>
      it.lower && it.values !== it.lower
        ? [{ series: [i + 1, i + 2], fill: `${colour(it.colour)}38` }]
        : [],
    ),
    hooks: { setCursor: [(plot) => tell(readout(props, plot.cursor.idx))] },
  };
}

export function Chart(props: ChartProps) {
  const told = useRef<HTMLSpanElement>(null);
  const ref = usePlot(
    (width) => describe(props, width, (text) => told.current?.replaceChildren(text)),
    [JSON.stringify([props.x, props.series])],
  );
  return (
    <figure class={props.small ? "chart small" : "chart"}>
      <figcaption>
        {props.small
          ? props.label
          : props.series.map(({ label, form, colour: name }) => (
              <span key={label}>
                <i class={`key ${form}`} style={{ color: `var(--${name})` }} /> {label}
              </span>
            ))}
      </figcaption>
      <span ref={told} class="readout" />
      <div ref={ref} class="plot" role="img" aria-label={props.label} />
    </figure>
  );
}
