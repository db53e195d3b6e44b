// Building elements. Strings only ever become text nodes or attribute values, never markup.

export type Attributes = Record<string, string | number | boolean | undefined>;
export type Child = Node | string | false | null | undefined;

export const SVG_NAMESPACE = "http://www.w3.org/2000/svg";

function filled<T extends Element>(element: T, attributes: Attributes, children: Child[]): T {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, String(value));
  }
  element.append(...present(children));
  return element;
}

export function present(children: Child[]): (Node | string)[] {
  return children.filter((child): child is Node | string => Boolean(child));
}

export function html<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, children);
}

export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return filled(document.createElementNS(SVG_NAMESPACE, tag), attributes, children);
}

/** `data-key` lets the focus find its way back after the page is drawn anew. */
export function button(
  key: string,
  attributes: Attributes,
  act: () => void,
  ...children: Child[]
): HTMLElement {
  const element = html("button", { type: "button", "data-key": key, ...attributes }, ...children);
  element.addEventListener("click", act);
  return element;
}

export function code(text: string): HTMLElement {
  return html("code", {}, text.length > 400 ? `${text.slice(0, 399)}…` : text);
}
