/** Saving rows as a CSV file. */

export type Cell = string | number | boolean | null | undefined;

function quoted(cell: Cell): string {
  if (typeof cell !== "string") return String(cell ?? "");
  // A spreadsheet would run text that starts like a formula.
  const text = /^[=+\-@\t\r]/.test(cell) ? `'${cell}` : cell;
  return /[",\n\r]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function saveCsv(name: string, rows: Cell[][]): void {
  const text = rows.map((row) => `${row.map(quoted).join(",")}\r\n`).join("");
  const link = document.createElement("a");
  // The byte-order mark makes Excel read the file as UTF-8.
  link.href = URL.createObjectURL(new Blob(["\uFEFF", text], { type: "text/csv" }));
  link.download = `${name}.csv`;
  link.click();
  URL.revokeObjectURL(link.href);
}
