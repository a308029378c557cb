/** How a prediction is drawn and named. Whatever is not `live` never takes a colour of risk. */
import type { Prediction } from "../api/predictions";
import type { Look } from "../map/roads";

export const GRADES = {
  low: { title: "Low", colour: "low", weight: 0.8, pattern: "solid" },
  raised: { title: "Raised", colour: "raised", weight: 1, pattern: "solid" },
  high: { title: "High", colour: "high", weight: 1.15, pattern: "solid", glows: true },
  severe: { title: "Severe", colour: "severe", weight: 1.3, pattern: "solid", glows: true },
  fallback: { title: "Fallback", colour: "unknown", weight: 0.8, pattern: "dashed" },
  missing: { title: "No prediction", colour: "missing", weight: 0.5, pattern: "dotted" },
} satisfies Record<string, Look & { title: string }>;

export type Grade = keyof typeof GRADES;

export function gradeOf(prediction: Prediction | undefined): Grade {
  if (prediction?.probability == null) return "missing";
  const { status, level } = prediction;
  return status === "live" && level !== "unknown" ? level : "fallback";
}
