/** Numbers in an operator's words. What is unknown shows as a dash, never as zero. */

export type Maybe = number | null | undefined;

export const UNKNOWN = "–";

function style(options: Intl.NumberFormatOptions, dress = (text: string) => text) {
  const { format } = new Intl.NumberFormat("en-GB", options);
  return (value: Maybe): string => (value == null ? UNKNOWN : dress(format(value)));
}

const twoFigures = { maximumSignificantDigits: 2 } as const;

export const whole = style({ maximumFractionDigits: 0 });
export const tenths = style({ minimumFractionDigits: 1, maximumFractionDigits: 1 });
export const hundredths = style({ minimumFractionDigits: 2, maximumFractionDigits: 2 });
export const rounded = style(twoFigures);
export const twoDigits = style({ ...twoFigures, minimumSignificantDigits: 2 });
export const exact = style({ maximumFractionDigits: 3 });
export const short = style({ maximumSignificantDigits: 3 });
export const percent = style({ style: "percent", ...twoFigures }, (text) =>
  text.replace("%", "\u202f%"),
);

/** An expected count: whole where it is large, and with more places the smaller it is. */
export function amount(value: Maybe): string {
  if (value == null || value >= 100) return whole(value);
  return value >= 1 ? tenths(value) : hundredths(value);
}

export function multiple(value: Maybe): string {
  return value == null ? UNKNOWN : `× ${value >= 9.95 ? whole(value) : tenths(value)}`;
}

export function oneIn(probability: Maybe): string {
  if (probability == null) return UNKNOWN;
  return probability < 1e-6 ? "under 1 in a million" : `1 in ${rounded(1 / probability)}`;
}

export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}
