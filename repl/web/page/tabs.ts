// The pictures that are a click away, and the plane that they are drawn in.
import type { Panel, State } from "../protocol";
import { button, byId, element, part } from "./dom";
import { isQuick } from "./session";

export interface Tab {
  word: string;
  label: string;
  offered(state: State): boolean;
  /** It is cheap enough to be drawn again whenever the run changes. */
  follows: boolean;
  /** It shows one iteration. */
  numbered?: boolean;
}

/** With more variables than this, a plane says little, and the program picks the picture. */
const MOST_FOR_PATH = 50;

const iterated = ({ run }: State): boolean => (run?.iterations ?? 0) > 0;
export const searchesLine = ({ run }: State): boolean => run?.searchesLine ?? false;
const TABS: Tab[] = [
  { word: "fit", label: "Fit", follows: true, offered: ({ fit }) => fit },
  { word: "path", label: "Path", follows: true, offered: ({ size }) => size > 0 },
  {
    word: "region",
    label: "Region",
    follows: true,
    numbered: true,
    offered: (state) => state.size > 0 && !searchesLine(state),
  },
  { word: "search", label: "Line search", follows: true, numbered: true, offered: searchesLine },
  { word: "convergence", label: "Convergence", follows: true, offered: iterated },
  {
    word: "solution",
    label: "Solution",
    follows: true,
    offered: ({ size, fit }) => size > 3 && !fit,
  },
  {
    word: "secular",
    label: "Secular",
    follows: true,
    numbered: true,
    offered: (state) =>
      state.size > 0 && state.size <= MOST_FOR_PATH && !state.fit && !searchesLine(state),
  },
  {
    word: "basins",
    label: "Basins",
    follows: false,
    offered: (state) => state.size > 0 && state.size <= 2 && isQuick(state),
  },
];

export function firstWord({ fit, size }: State): string {
  if (fit) return "fit";
  return size > MOST_FOR_PATH ? "" : "path";
}

export function tabOf(word: string | undefined): Tab | undefined {
  return TABS.find((tab) => tab.word === word);
}

export class Tabs {
  private readonly buttons = new Map<Tab, HTMLElement>();
  private readonly across = byId("across", HTMLSelectElement);
  private readonly up = byId("up", HTMLSelectElement);
  private plane: string[] = [];

  constructor(onTab: (tab: Tab) => unknown, onPlane: (names: string[]) => unknown) {
    for (const tab of TABS)
      this.buttons.set(
        tab,
        button({ class: "tab", hidden: "" }, () => onTab(tab), tab.label),
      );
    part("tabs").append(...this.buttons.values());
    part("plane").addEventListener("change", () => {
      const swapped = this.across.value === this.up.value; // the other axis's variable was chosen
      onPlane(swapped ? [...this.plane].reverse() : [this.across.value, this.up.value]);
    });
  }

  /** `shown` is the word of the picture in view. Only the live picture has a `panel`. */
  show(state: State, shown: string, panel: Panel | undefined): void {
    for (const [tab, made] of this.buttons) {
      made.hidden = !tab.offered(state);
      made.setAttribute("aria-pressed", String(tab.word === shown));
    }
    part("tabs").hidden = !TABS.some((tab) => tab.offered(state));
    part("plane").hidden = !panel || state.size <= 2;
    if (!panel || state.size <= 2) return;
    this.plane = [panel.x.name, panel.y.name];
    const names = [...new Set([...state.variables.map(({ name }) => name), ...this.plane])];
    for (const choice of [this.across, this.up])
      if (choice.textContent !== names.join(""))
        choice.replaceChildren(...names.map((name) => element("option", {}, name)));
    this.across.value = panel.x.name;
    this.up.value = panel.y.name;
  }
}
