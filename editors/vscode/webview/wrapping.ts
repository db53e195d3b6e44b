// SVG text does not wrap by itself.

/** Breaks between a rule's literals where it can, then at any space, then anywhere. */
export function wrap(text: string, width: number, mostLines: number): string[] {
  const lines: string[] = [];
  let rest = Array.from(text);
  while (rest.length > width && lines.length < mostLines - 1) {
    const head = rest.slice(0, width + 1).join("");
    const start = /^.*(?:\),| :-| ;| ·)(?= )/su.exec(head) ?? /^.{8,}(?= )/su.exec(head);
    const cut = start ? Array.from(start[0]).length : width;
    lines.push(rest.slice(0, cut).join(""));
    rest = rest.slice(start ? cut + 1 : cut);
  }
  return [...lines, rest.length > width ? `${rest.slice(0, width - 1).join("")}…` : rest.join("")];
}
