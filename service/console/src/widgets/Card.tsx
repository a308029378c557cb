import type { ComponentChildren } from "preact";

interface CardProps {
  title: string;
  about?: ComponentChildren;
  tools?: ComponentChildren;
  class?: string;
  children: ComponentChildren;
}

export function Card({ title, about, tools, children, class: extra = "" }: CardProps) {
  return (
    <section class={`card ${extra}`} aria-label={title}>
      <header>
        <div>
          <h2>{title}</h2>
          {about && <p class="soft">{about}</p>}
        </div>
        {tools && <div class="tools">{tools}</div>}
      </header>
      {children}
    </section>
  );
}

interface FigureProps {
  label: string;
  value: string;
  about?: string;
  bad?: boolean;
}

/** One headline number. */
export function Figure({ label, value, about, bad }: FigureProps) {
  return (
    <div class={bad ? "figure bad" : "figure"}>
      <span class="soft">{label}</span>
      <strong>{value}</strong>
      {about && <span class="soft">{about}</span>}
    </div>
  );
}
