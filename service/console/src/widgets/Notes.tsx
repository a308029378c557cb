/** Small print, folded away. */
export function Notes({ title = "What to allow for", notes }: { title?: string; notes: string[] }) {
  if (notes.length === 0) return null;
  return (
    <details class="soft">
      <summary>{title}</summary>
      {notes.map((note) => (
        <p key={note}>{note}</p>
      ))}
    </details>
  );
}
