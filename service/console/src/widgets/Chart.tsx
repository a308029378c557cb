/** Charts over time, drawn by uPlot in the theme's colours and the site's zone. */
import { useLayoutEffect } from "preact/hooks";
import uPlot from "uplot";
import type { Maybe } from "../format/numbers";
import { theme } from "../state/preferences";
import { site } from "../state/session";
import { colour, FONT } from "./paint";
import { useSize } from "./useSize";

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
  times: number[];
  series: Series[];
  showTime: (time: number) => string;
  showValue: (value: Maybe) => string;
  /** A small chart has no legend, and fewer ticks. */
  small?: boolean;
}

function styled({ label, colour: name, form }: Series, count: number): uPlot.Series {
  const stroke = colour(name);
  const plain = { label, stroke, width: 2, points: { show: false } };
  const dots = { show: true, size: count > 100 ? 4 : 7, fill: stroke };
  const forms: Record<Series["form"], uPlot.Series> = {
    line: plain,
    area: { ...plain, fill: `${stroke}26` },
    dashes: { ...plain, width: 1.5, dash: [5, 5] },
    dots: { ...plain, paths: () => null, points: dots },
    bars: { ...plain, width: 0, fill: stroke, paths: uPlot.paths.bars?.({ size: [0.7, 40] }) },
    band: { ...plain, width: 0 },
  };
  return forms[form];
}

function plot(props: ChartProps, width: number, height: number, parent: HTMLElement): uPlot {
  const { times, showTime, showValue, small } = props;
  const drawn = props.series.flatMap((it) => (it.lower ? [it, { ...it, values: it.lower }] : [it]));
  const axis = { stroke: colour("soft"), font: `11px ${FONT}`, ticks: { show: false } };
  const grid = { stroke: colour("line"), width: 1 };
  const halfStep = small ? 0 : ((times[1] ?? 1) - (times[0] ?? 0)) / 2;
  // Ticks stand on the data's own times, so that a label names the bar or point above it.
  const every = Math.ceil((times.length * (small ? 56 : 84)) / width);
  const splits = times.filter((_, index) => (times.length - 1 - index) % every === 0);
  const readout = parent.previousElementSibling as HTMLElement;
  const read = (index: Maybe) =>
    index == null
      ? ""
      : [
          showTime(times[index] as number),
          ...props.series.map(({ label, values, lower }) => {
            const bounds = lower ? [lower[index], values[index]] : [values[index]];
            return `${small ? "" : label} ${bounds.map(showValue).join("–")}`;
          }),
        ].join(" · ");
  const options: uPlot.Options = {
    width,
    height,
    padding: [8, small ? 16 : 28, 0, 0],
    legend: { show: false },
    cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
    tzDate: (time) => uPlot.tzDate(new Date(time * 1000), site.peek()?.timezone ?? "UTC"),
    scales: {
      x: { range: (_, first, last) => [first - halfStep, last + halfStep] },
      y: { range: (_, _least, most) => [0, (most || 1) * 1.1] },
    },
    axes: [
      { ...axis, size: 22, gap: 6, splits, grid: { show: false }, values: ticks(showTime) },
      { ...axis, size: 46, space: small ? 20 : 40, grid, values: ticks(showValue) },
    ],
    series: [{}, ...drawn.map((it) => styled(it, times.length))],
    bands: drawn.flatMap((it, i): uPlot.Band[] =>
      it.lower && it.values !== it.lower
        ? [{ series: [i + 1, i + 2], fill: `${colour(it.colour)}38` }]
        : [],
    ),
    hooks: { setCursor: [(chart) => readout.replaceChildren(read(chart.cursor.idx))] },
  };
  return new uPlot(options, [times, ...drawn.map((it) => it.values)], parent);
}

/** Labels for an axis, leaving out any that would repeat the one before. */
function ticks(show: (value: number) => string): uPlot.Axis.Values {
  return (_, values) => values.map(show).map((text, i, all) => (text === all[i - 1] ? "" : text));
}

export function Chart(props: ChartProps) {
  const { ref, width, height } = useSize<HTMLDivElement>();
  useLayoutEffect(() => {
    if (width === 0 || !ref.current) return;
    const chart = plot(props, width, height, ref.current);
    return () => chart.destroy();
  }, [width, height, theme.value, JSON.stringify([props.times, props.series])]);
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
      <span class="readout" />
      <div ref={ref} class="plot" role="img" aria-label={props.label} />
    </figure>
  );
}
