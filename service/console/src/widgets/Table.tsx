import { Download } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { whole } from "../format/numbers";
import { site } from "../state/session";
import { type Cell, saveCsv } from "./csv";

const ROWS_AT_ONCE = 100;

export interface Column<Row> {
  title: string;
  show: (row: Row) => ComponentChildren;
  numeric?: boolean;
}

interface TableProps<Row> {
  label: string;
  rows: Row[];
  columns: Column<Row>[];
  empty: string;
}

export function Table<Row>({ label, rows, columns, empty }: TableProps<Row>) {
  const [shown, setShown] = useState(ROWS_AT_ONCE);
  if (rows.length === 0) return <p class="note">{empty}</p>;
  const align = (column: Column<Row>) => (column.numeric ? "numeric" : undefined);
  return (
    // biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it
    <section class="table" tabIndex={0} aria-label={`${label} table`}>
      <table>
        <thead>
          <tr>
            {columns.map((column) => (
              <th key={column.title} scope="col" class={align(column)}>
                {column.title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.slice(0, shown).map((row, index) => (
            <tr key={index}>
              {columns.map((column) => (
                <td key={column.title} class={align(column)}>
                  {column.show(row)}
                </td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      {rows.length > shown && (
        <button type="button" class="more" onClick={() => setShown(shown + ROWS_AT_ONCE)}>
          Show more of {whole(rows.length)}
        </button>
      )}
    </section>
  );
}

/** Saves the rows as the API gave them: metric, unrounded, and with their own field names. */
export function DownloadButton({ name, rows }: { name: string; rows: object[] | undefined }) {
  const save = () => {
    const records = (rows ?? []).map(flattened);
    const fields = [...new Set(records.flatMap(Object.keys))];
    const cells = records.map((record) => fields.map((field) => record[field]));
    saveCsv(site.value?.simulated ? `simulated-${name}` : name, [fields, ...cells]);
  };
  return (
    <button type="button" disabled={!rows?.length} aria-label={`Download ${name}`} onClick={save}>
      <Download size={15} /> CSV
    </button>
  );
}

function flattened(row: object): Record<string, Cell> {
  const entries = Object.entries(row).flatMap(([name, value]): [string, Cell][] => {
    if (value === null || typeof value !== "object") return [[name, value]];
    if (Array.isArray(value) && typeof value[0] !== "object") return [[name, value.join("; ")]];
    return Object.entries(flattened(value)).map(([inner, cell]) => [`${name}_${inner}`, cell]);
  });
  return Object.fromEntries(entries);
}
