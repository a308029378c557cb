/** A name from the API, such as `queue_warning`, as the start of a sentence. */
export function words(name: string): string {
  return name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");
}

/** A reason without the factor at its end, for where that is shown apart. */
export function withoutFactor(text: string): string {
  return text.replace(/: × [\d.,]+$/, "");
}
