/** Small form controls. */
import type { LucideIcon } from "lucide-preact";

export type Options<T> = readonly (readonly [value: T, text: string])[];

interface ChoiceProps<T> {
  label: string;
  value: T;
  options: Options<T>;
  onChange: (value: T) => void;
}

export function Segmented<T extends string | number>(props: ChoiceProps<T>) {
  return (
    <fieldset class="segmented" aria-label={props.label}>
      {props.options.map(([value, text]) => (
        <button
          key={value}
          type="button"
          aria-pressed={value === props.value}
          onClick={() => props.onChange(value)}
        >
          {text}
        </button>
      ))}
    </fieldset>
  );
}

export function Select<T extends string>(props: ChoiceProps<T>) {
  return (
    <select
      aria-label={props.label}
      value={props.value}
      onChange={(event) => props.onChange(event.currentTarget.value as T)}
    >
      {props.options.map(([value, text]) => (
        <option key={value} value={value}>
          {text}
        </option>
      ))}
    </select>
  );
}

interface IconButtonProps {
  icon: LucideIcon;
  label: string;
  pressed?: boolean;
  onClick: () => void;
}

export function IconButton({ icon: Icon, label, pressed, onClick }: IconButtonProps) {
  return (
    <button
      type="button"
      class="icon"
      title={label}
      aria-label={label}
      aria-pressed={pressed}
      onClick={onClick}
    >
      <Icon size={18} />
    </button>
  );
}
