// Small helpers for the document. Strings become text nodes, never markup.

type Attributes = Record<string, string | number>;

function filled<T extends Element>(
  made: T,
  attributes: Attributes,
  children: (Node | string)[],
): T {
  setAttributes(made, attributes);
  made.append(...children);
  return made;
}

export function setAttributes(target: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, String(value));
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  return filled(document.createElement(tag), attributes, children);
}

export function shape<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: (Node | string)[]
): SVGElementTagNameMap[Tag] {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** One of the symbols in index.html. */
export function icon(name: string): SVGSVGElement {
  return shape(
    "svg",
    { class: "icon", "aria-hidden": "true" },
    shape("use", { href: `#icon-${name}` }),
  );
}

export function button(
  attributes: Attributes,
  action: () => unknown,
  ...children: (Node | string)[]
): HTMLButtonElement {
  const made = element("button", { type: "button", ...attributes }, ...children);
  made.addEventListener("click", action);
  return made;
}

/** An element of index.html. */
export function byId<T extends Element>(id: string, kind: new () => T): T {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page lacks #${id}`);
  return found;
}

export function part(id: string): HTMLElement {
  return byId(id, HTMLElement);
}

export function onClick(id: string, action: () => unknown): void {
  part(id).addEventListener("click", action);
}

export function isTyping(event: Event): boolean {
  return (
    event.target instanceof Element &&
    event.target.closest("input:not([type=range]), textarea, select, .cm-editor") !== null
  );
}

/** Runs one job at a time. Of those that come meanwhile, only the last is kept. */
export class Latest {
  private next: (() => Promise<unknown>) | null = null;
  private running: Promise<void> | null = null;

  /** Resolves once no job is left. */
  do(job: () => Promise<unknown>): Promise<void> {
    this.next = job;
    return (this.running ??= this.drain());
  }

  private async drain(): Promise<void> {
    try {
      for (let job = this.next; job; job = this.next) {
        this.next = null;
        await job();
      }
    } finally {
      this.running = null;
    }
  }
}
