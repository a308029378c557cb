/** uPlot, fitted to its element, in the theme's colours and the site's zone. */
import { useLayoutEffect } from "preact/hooks";
import uPlot from "uplot";
import { theme } from "../state/preferences";
import { site } from "../state/session";
import { colour, FONT } from "./paint";
import { useSize } from "./useSize";

export interface Plot extends Omit<uPlot.Options, "width" | "height"> {
  data: uPlot.AlignedData;
}

/** Gives the reference for the plot's element. It is drawn anew when any of `inputs` changes. */
export function usePlot(describe: (width: number) => Plot, inputs: unknown[]) {
  const { ref, width, height } = useSize<HTMLDivElement>();
  useLayoutEffect(() => {
    if (width === 0 || !ref.current) return;
    const plot = describe(width);
    const options: uPlot.Options = {
      width,
      height,
      legend: { show: false },
      cursor: { y: false, drag: { x: false, y: false }, points: { show: false } },
      tzDate: (time) => uPlot.tzDate(new Date(time * 1000), site.peek()?.timezone ?? "UTC"),
      ...plot,
    };
    const made = new uPlot(options, plot.data, ref.current);
    return () => made.destroy();
  }, [width, height, theme.value, ...inputs]);
  return ref;
}

/** An axis that leaves out any label which would repeat the one before. */
export function axis(show: (value: number) => string, more: uPlot.Axis): uPlot.Axis {
  return {
    stroke: colour("soft"),
    font: `11px ${FONT}`,
    labelFont: `11px ${FONT}`,
    labelSize: 14,
    ticks: { show: false },
    grid: { stroke: colour("line"), width: 1 },
    values: (_, values) =>
      values.map(show).map((text, i, all) => (text === all[i - 1] ? "" : text)),
    ...more,
  };
}
