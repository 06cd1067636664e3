/** Builds elements. A string only ever becomes a text node, which is what keeps users' text from being markup. */

import { printable } from "../src/wording.ts";

export type Child = Node | string | false | undefined;

/** `classes` is a list with spaces. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  classes: string,
  ...children: (Child | readonly Child[])[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (classes.trim()) made.className = classes.trim();
  for (const child of children.flat()) if (child) made.append(typeof child === "string" ? printable(child) : child);
  return made;
}

export function button(classes: string, action: () => void, ...children: Child[]): HTMLButtonElement {
  const made = element("button", classes, children);
  made.onclick = (event) => {
    event.stopPropagation();
    action();
  };
  return made;
}

/** A button that stays down. */
export function toggle(text: string, isDown: boolean, action: (isDown: boolean) => void): HTMLButtonElement {
  const made = button(
    "toggle",
    () => {
      made.ariaPressed = String(made.ariaPressed !== "true");
      action(made.ariaPressed === "true");
    },
    text,
  );
  made.ariaPressed = String(isDown);
  return made;
}

/** Like `replaceChildren`, but a child that stays is not moved, so it need not be laid out again. */
export function arrangeChildren(parent: HTMLElement, children: readonly Element[]): void {
  const wanted = new Set(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstElementChild;
  for (const child of children) {
    if (child === next) next = next.nextElementSibling;
    else parent.insertBefore(child, next);
  }
}

export function svg(tag: string, attributes: Record<string, string | number>, ...children: Node[]): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, String(value));
  made.append(...children);
  return made;
}

/** The heading can be followed by controls or a legend. */
export function panel(classes: string, [heading, ...beside]: readonly Child[], ...children: Child[]): HTMLElement {
  return element("section", `panel ${classes}`, element("div", "top", element("h2", "", heading), beside), children);
}

/** A pane that scrolls, also by keyboard. */
export function scroller(name: string, ...children: Child[]): HTMLElement {
  return Object.assign(element("div", "scroller", children), { tabIndex: 0, role: "group", ariaLabel: name });
}

/**
 * Scrolls a pane until the target is well in view; `scrollIntoView` would move the page too. `covered` is what a
 * heading that does not scroll hides of the pane.
 */
export function reveal(
  pane: HTMLElement,
  target: Element,
  { sideways = true, covered = { top: 0, left: 0 } } = {},
): void {
  const [outer, inner] = [pane.getBoundingClientRect(), target.getBoundingClientRect()];
  const shift = (start: number, size: number, room: number): number => {
    const margin = Math.max(0, Math.min(48, room / 6, (room - size) / 2));
    if (start >= margin && start + size <= room - margin) return 0;
    return start - Math.max(0, (room - size) / 2);
  };
  pane.scrollBy(
    sideways ? shift(inner.left - outer.left - covered.left, inner.width, pane.clientWidth - covered.left) : 0,
    shift(inner.top - outer.top - covered.top, inner.height, pane.clientHeight - covered.top),
  );
}

/** The width of one character of code, in pixels. */
export function characterWidth(within: HTMLElement): number {
  const probe = within.appendChild(element("code", "probe", "0".repeat(20)));
  const { width } = probe.getBoundingClientRect();
  probe.remove();
  return width / 20;
}
