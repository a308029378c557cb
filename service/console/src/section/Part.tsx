import type { ComponentChildren } from "preact";

interface PartProps {
  title: string;
  aside?: ComponentChildren;
  children: ComponentChildren;
}

/** One headed part of a section's panel. */
export function Part({ title, aside, children }: PartProps) {
  return (
    <section class="part" aria-label={title}>
      <header class="spread">
        <h3>{title}</h3>
        {aside && <span class="soft">{aside}</span>}
      </header>
      {children}
    </section>
  );
}
