// The live picture: the path, and over it one iteration's region and another method's path. Each
// is a `plot` statement with the same ranges. Only the contours are costly, so they are drawn apart.
import type { Panel, Picture, Remark, State } from "../protocol";
import { Latest } from "./dom";
import { inProportion, isInside, rangeWords, tidy, toSheet, width, type Window } from "./plane";
import type { Session } from "./session";
import type { SheetView } from "./sheet";

/** A window with so many times the area that the path needs is given up for a closer one. */
const TOO_ROOMY = 12;
/** Of an overlay's legend, the path's has these already. */
const REPEATED = ["start", "bounds"];
/** Beside "low f", these only take room. */
const OBVIOUS = ["high f", "contours of f"];

/** With one variable, a range calls the height f, even where the axis has a residual. */
function windowOf({ x, y }: Panel, { size }: State): Window {
  return { x, y: size === 1 || y.name === "f" ? { ...y, name: "f" } : y };
}

export function withWords(extras: string): string {
  return extras && ` with ${extras}`;
}

export class Live {
  window: Window | null = null;
  /** The variables of the plane, if the user has chosen them. */
  plane: string[] = [];
  extras = "";
  /** The method that is drawn over the run, or "". */
  rival = "";
  /** Has the user chosen the window? Then it stays for as long as the objective does. */
  pinned = false;
  private proportional = false;
  private backgroundOf: Picture | null = null;
  private readonly contouring = new Latest();
  /** A drawing that arrives after the stage has gone on to something else is dropped. */
  private epoch = 0;

  constructor(
    private readonly session: Session,
    private readonly sheet: SheetView,
  ) {}

  /** What draws the same in a terminal. */
  get statement(): string {
    const where = this.window ? rangeWords(this.window) : this.plane.join(", ");
    return `plot path ${where}${withWords(this.extras)}`.trimEnd();
  }

  leave(): void {
    this.epoch++;
    this.backgroundOf = null;
  }

  forgetWindow(): void {
    this.window = null;
    this.pinned = false;
  }

  /** Takes over the window and the extras of a path that a statement has drawn. */
  adopt({ panels: [panel], extras }: Picture, state: State): void {
    if (!panel) return;
    this.window = windowOf(panel, state);
    this.plane = this.window.y.name === "f" ? [panel.x.name] : [panel.x.name, panel.y.name];
    this.proportional = panel.proportional;
    this.extras = extras;
    this.pinned = true;
  }

  /** Keeps the window while it suits the path, and keeps its proportions true. */
  async frame(state: State): Promise<Remark | null> {
    const natural = await this.request(`plot path ${this.plane.join(", ")}`, false);
    if (natural.event !== "picture") return natural;
    const [panel] = natural.panels;
    if (!panel) return null;
    const old = this.window;
    const area = ({ x, y }: Window): number => width(x) * width(y);
    const holdsPath = (window: Window): boolean =>
      panel.iterates.every(([across, up]) =>
        isInside(
          panel.frame,
          toSheet(window, panel.frame, {
            x: panel.x.low + (across ?? 0) * width(panel.x),
            y: panel.y.low + (up ?? 0) * width(panel.y),
          }),
        ),
      );
    const keeps =
      old &&
      (this.pinned ||
        (panel.iterates.length > 0 && holdsPath(old) && area(old) < TOO_ROOMY * area(panel)));
    if (!keeps) this.proportional = panel.proportional;
    const window = keeps ? old : windowOf(panel, state);
    this.window = tidy(this.proportional ? inProportion(window, panel.frame) : window);
    return null;
  }

  /** All but the contours. Returns why it could not be drawn, if so. */
  async draw(state: State): Promise<Remark | null> {
    if (!this.window) return null;
    const epoch = this.epoch,
      ranges = rangeWords(this.window),
      k = state.run?.inspected ?? 0;
    const [path, rival, region] = await Promise.all([
      this.request(this.statement, false),
      this.rival ? this.request(`plot compare path ${this.rival}, ${ranges}`, false) : null,
      k > 0 ? this.request(`plot region ${k} ${ranges}`, false) : null,
    ]);
    if (epoch !== this.epoch) return null;
    if (path.event !== "picture") return path;
    const others = new Map<string, Picture>();
    if (rival?.event === "picture") others.set("rival", rival);
    if (region?.event === "picture") others.set("region", region);
    this.sheet.show(path, others);
    const front = others.get("region") ?? path;
    const legendOf = (layer: string): Picture["legend"] =>
      (others.get(layer)?.legend ?? [])
        .filter(({ label }) => !REPEATED.includes(label))
        .map((entry) => ({ ...entry, layer }));
    const ground = (this.backgroundOf?.legend ?? []).filter(
      ({ background, label }) => background && !OBVIOUS.includes(label),
    );
    const refusal = rival?.event === "error" ? ` ${rival.text}.` : "";
    this.sheet.caption(front.title, path.note + refusal, [
      ...(others.has("region") ? legendOf("region") : path.legend),
      ...legendOf("rival"),
      ...ground,
    ]);
    return null;
  }

  drawContours(): Promise<void> {
    const epoch = this.epoch;
    return this.contouring.do(async () => {
      if (epoch !== this.epoch) return;
      const picture = await this.request(this.statement, true);
      if (epoch !== this.epoch || picture.event !== "picture") return;
      this.backgroundOf = picture;
      this.sheet.showBackground(picture);
    });
  }

  get hasContours(): boolean {
    return this.backgroundOf !== null;
  }

  private request(statement: string, background: boolean): Promise<Picture | Remark> {
    return this.session.draw(statement, { ...this.sheet.size, fixed: true, background });
  }
}
