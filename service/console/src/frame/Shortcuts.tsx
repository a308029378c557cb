import { Dialog } from "../widgets/Dialog";

const SHORTCUTS: [keys: string[], does: string][] = [
  [["J", "K"], "Next and previous alarm"],
  [["O"], "Open the alarm's section"],
  [["A"], "Acknowledge the alarm"],
  [["C"], "Confirm it: the danger is real"],
  [["X"], "Cancel it: a false alarm"],
  [["S"], "Shelve it for a while"],
  [["/"], "Find a section"],
  [["R"], "Report an incident"],
  [["Esc"], "Close the section's panel"],
  [["1", "2", "3"], "Live, Planning, System"],
];

export function Shortcuts({ onClose }: { onClose: () => void }) {
  return (
    <Dialog title="Keyboard shortcuts" onClose={onClose}>
      <dl class="facts">
        {SHORTCUTS.map(([keys, does]) => (
          <div key={does}>
            <dt>{does}</dt>
            <dd>
              {keys.map((key) => (
                <kbd key={key}>{key}</kbd>
              ))}
            </dd>
          </div>
        ))}
      </dl>
      <p class="soft">
        <a href="docs">The API</a> · <a href="assets/licences.txt">Licences</a>
      </p>
    </Dialog>
  );
}
