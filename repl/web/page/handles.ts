// What can be dragged: the start, the bounds and the edge of the first region. Each move is a
// statement, which is rehearsed while the handle is held, and run once it is let go.
import type { Frame, Panel, State, Variable } from "../protocol";
import { byId, Latest, setAttributes, shape } from "./dom";
import { directionOf, SLACK } from "./panning";
import {
  clamp,
  fromSheet,
  isInside,
  iterateOnSheet,
  type Point,
  type Range,
  rounded,
  toSheet,
} from "./plane";
import { type Command, rerun, type Session } from "./session";
import type { SheetView } from "./sheet";

/** All that a handle needs to know. With one variable, there is none `up`. */
interface Setting {
  panel: Panel;
  across: Variable;
  up: Variable | undefined;
  start: Point;
  radius: number | null;
}

interface Grip {
  at: Point;
  label: string;
  /** It can be taken anywhere along this path, as well. */
  track?: string;
  /** It stands at the frame, for a bound that is out of sight or infinite. */
  parked?: boolean;
  /** The statement that puts it at this point of the sheet. */
  move(to: Point): string;
}

/** In the sheet's units: a key's move, and the least distance between the start and its region's grip. */
const NUDGE = 12;
const CLEARANCE = 24;
/** The grips of the bounds are off the middle, where the path tends to be. */
const ALONG_SIDE = 0.2;

function within(frame: Frame, { x, y }: Point): Point {
  return {
    x: clamp(x, frame.left, frame.left + frame.width),
    y: clamp(y, frame.top, frame.top + frame.height),
  };
}

function startGrip({ panel, across, up, start }: Setting): Grip | null {
  if (!isInside(panel.frame, start)) return null;
  return {
    at: start,
    label: "Start",
    move(to) {
      const { x, y } = fromSheet(panel, panel.frame, within(panel.frame, to));
      const first = `start ${across.name} = ${rounded(x, panel.x)}`;
      return up ? `${first}, ${up.name} = ${rounded(y, panel.y)}` : first;
    },
  };
}

/** A place on the part of a side that is in sight. */
function alongSide(variable: Variable | undefined, range: Range): number {
  const low = clamp(variable?.lower ?? range.low, range.low, range.high);
  const high = clamp(variable?.upper ?? range.high, range.low, range.high);
  return low + ALONG_SIDE * (high - low);
}

/** A bound that is dragged out of the frame is removed. It cannot pass the other one. */
function boundGrip(
  { panel, across, up }: Setting,
  axis: "x" | "y",
  side: "lower" | "upper",
): Grip | null {
  const variable = axis === "x" ? across : up,
    range = panel[axis],
    { frame } = panel;
  if (!variable) return null;
  const [sign, relation, freed] = side === "lower" ? [-1, ">=", "-inf"] : [1, "<=", "inf"];
  const value = variable[side] ?? sign * Infinity;
  const other = variable[side === "lower" ? "upper" : "lower"] ?? -sign * Infinity;
  const along = alongSide(axis === "x" ? up : across, panel[axis === "x" ? "y" : "x"]);
  const parked = value < range.low || value > range.high;
  const place = within(
    frame,
    toSheet(panel, frame, axis === "x" ? { x: value, y: along } : { x: along, y: value }),
  );
  return {
    at: place,
    label: `${side === "lower" ? "Lower" : "Upper"} bound of ${variable.name}`,
    parked,
    track: parked
      ? ""
      : {
          x: `M${place.x} ${frame.top}v${frame.height}`,
          y: `M${frame.left} ${place.y}h${frame.width}`,
        }[axis],
    move(to) {
      const wanted = fromSheet(panel, frame, to)[axis],
        gap = (range.high - range.low) / 100;
      const gone = side === "lower" ? wanted < range.low : wanted > range.high;
      const allowed = sign * Math.max(sign * wanted, sign * other + gap);
      return `bound ${variable.name} ${relation} ${gone ? freed : rounded(allowed, range)}`;
    },
  };
}

/** The region grows in proportion to Δ, so Δ is scaled by how far out the pointer is. */
function regionGrip({ panel, across, up, start, radius }: Setting): Grip | null {
  const { frame } = panel;
  if (radius === null || !across.reach || up?.reach === null || !isInside(frame, start))
    return null;
  const wide = (across.reach * frame.width) / (panel.x.high - panel.x.low);
  const high = up ? (up.reach * frame.height) / (panel.y.high - panel.y.low) : 0;
  const towards = (angle: number): Point => {
    const x = wide * Math.cos(angle),
      y = high * Math.sin(angle),
      more = Math.max(1, CLEARANCE / Math.hypot(x, y));
    return { x: start.x + more * x, y: start.y - more * y };
  };
  const places = (up ? [3, 5, 7, 1] : [4, 0]).map((eighths) => towards((eighths * Math.PI) / 4));
  const at = places.find((place) => isInside(frame, place));
  const arc = (by: number): string => `a${wide} ${high} 0 0 0 ${by} 0`;
  return {
    at: at ?? within(frame, towards(Math.PI)),
    label: "Edge of the first trust region",
    parked: !at,
    track: up
      ? `M${start.x - wide} ${start.y}${arc(2 * wide)}${arc(-2 * wide)}`
      : `M${start.x - wide} ${start.y}h${2 * wide}`,
    move(to) {
      const SMALLEST = 0.02; // of the radius that it had, so that it never vanishes
      const factor = Math.hypot((to.x - start.x) / wide, up ? (to.y - start.y) / high : 0);
      return `set radius ${Number((radius * Math.max(factor, SMALLEST)).toPrecision(3))}`;
    },
  };
}

/** From the bottom up, as they are drawn. The name is also a class. */
const KINDS: [string, (setting: Setting) => Grip | null][] = [
  ["bound x lower", (setting) => boundGrip(setting, "x", "lower")],
  ["bound x upper", (setting) => boundGrip(setting, "x", "upper")],
  ["bound y lower", (setting) => boundGrip(setting, "y", "lower")],
  ["bound y upper", (setting) => boundGrip(setting, "y", "upper")],
  ["radius", regionGrip],
  ["start", startGrip],
];

function settingOf({ variables, size, run }: State, panel: Panel): Setting | null {
  const named = (name: string): Variable | undefined =>
    variables.find((variable) => variable.name === name);
  const across = named(panel.x.name),
    up = size > 1 ? named(panel.y.name) : undefined;
  if (!run || !across || (size > 1 && !up)) return null;
  const start =
    iterateOnSheet(panel, 1) ??
    toSheet(panel, panel.frame, {
      x: across.start ?? NaN,
      y: (up ? up.start : run.firstValue) ?? panel.y.high,
    });
  return { panel, across, up, start, radius: run.firstRadius };
}

class Handle {
  grip: Grip | null = null;
  readonly track = shape("path", { class: "track" });
  readonly reach = shape("path", { class: "reach" });
  readonly title = shape("title");
  readonly knob: SVGGElement;
  readonly node: SVGGElement;

  constructor(readonly kind: string) {
    const face = kind.startsWith("bound")
      ? shape("rect", { class: "face", x: -8, y: -26, width: 16, height: 52, rx: 8 })
      : shape("circle", { class: "face", r: kind === "start" ? 23 : 10 });
    const hint = kind === "start" ? shape("text", { class: "hint", y: 58 }, "drag me") : "";
    this.knob = shape(
      "g",
      {
        class: "knob",
        tabindex: 0,
        role: "button",
        "aria-roledescription": "handle; the arrow keys move it",
      },
      shape("circle", { class: "target", r: 30 }),
      face,
      hint,
    );
    this.node = shape(
      "g",
      { class: `handle ${kind}` },
      this.title,
      this.track,
      this.reach,
      this.knob,
    );
  }

  show(grip: Grip | null): void {
    this.grip = grip;
    this.node.classList.toggle("absent", !grip);
    if (!grip) return;
    this.node.classList.toggle("parked", grip.parked ?? false);
    this.title.textContent = grip.label;
    setAttributes(this.knob, {
      transform: `translate(${grip.at.x} ${grip.at.y})`,
      "aria-label": grip.label,
    });
    for (const path of [this.track, this.reach]) setAttributes(path, { d: grip.track ?? "" });
  }
}

interface Hooks {
  onGrab(): void;
  /** A press that moved nothing. */
  onTap(point: Point): void;
  /** Escape has given up the drag whose command has this key. */
  onCancel(key: string): void;
}

export class Handles {
  private readonly handles = KINDS.map(([kind, gripOf]) => ({ handle: new Handle(kind), gripOf }));
  private readonly moves = new Latest();
  private drags = 0;

  constructor(
    private readonly session: Session,
    private readonly sheet: SheetView,
    private readonly hooks: Hooks,
  ) {
    for (const { handle } of this.handles) {
      byId("handles", SVGGElement).append(handle.node);
      handle.node.addEventListener("pointerdown", (event) => {
        this.drag(handle, event);
      });
      handle.node.addEventListener(
        "touchstart",
        (event) => {
          event.preventDefault();
        },
        { passive: false },
      ); // no scrolling
      handle.node.addEventListener("mousedown", (event) => {
        event.preventDefault();
      }); // no focus
      handle.node.addEventListener("keydown", (event) => {
        this.nudge(handle, event);
      });
    }
  }

  /** With no panel, there are none. */
  show(state: State, panel: Panel | undefined): void {
    const setting = panel && settingOf(state, panel);
    if (panel)
      setAttributes(byId("frame", SVGRectElement), {
        x: panel.frame.left,
        y: panel.frame.top,
        width: panel.frame.width,
        height: panel.frame.height,
      });
    for (const { handle, gripOf } of this.handles) handle.show(setting ? gripOf(setting) : null);
  }

  private command(statement: string, key: string): Command {
    return {
      text: `${statement}; ${rerun(this.session.state)}`,
      origin: "gesture",
      whole: true,
      keepsBackground: true,
      key,
    };
  }

  private grab(): void {
    document.body.classList.add("has-dragged");
    this.hooks.onGrab();
  }

  private nudge(handle: Handle, event: KeyboardEvent): void {
    const direction = directionOf(event);
    if (!direction) return;
    event.preventDefault();
    this.grab();
    const length = event.shiftKey ? 5 * NUDGE : NUDGE;
    void this.moves.do(async () => {
      const { grip } = handle;
      const to = grip && {
        x: grip.at.x + length * direction.x,
        y: grip.at.y - length * direction.y,
      };
      if (to) await this.session.run(this.command(grip.move(to), handle.kind));
    });
  }

  private drag(handle: Handle, down: PointerEvent): void {
    const { grip, node } = handle,
      { overlay } = this.sheet;
    if (!grip || down.button !== 0) return;
    down.stopPropagation();
    this.sheet.node.focus({ preventScroll: true }); // so that the arrows go on stepping
    overlay.setPointerCapture(down.pointerId); // the handle itself may vanish on the way
    node.classList.add("held");
    const grabbed = this.sheet.pointOf(down),
      key = `drag ${++this.drags}`,
      over = new AbortController();
    const offset =
      handle.kind === "start"
        ? { x: grip.at.x - grabbed.x, y: grip.at.y - grabbed.y }
        : { x: 0, y: 0 };
    let statement = "";

    const finish = (keep: boolean): void => {
      over.abort();
      node.classList.remove("held");
      if (!statement) {
        if (keep) this.hooks.onTap(grabbed);
        return;
      }
      const command = this.command(statement, key);
      void this.moves.do(async () => {
        await this.session.run(keep ? command : { ...command, text: "" });
        if (!keep) this.hooks.onCancel(key);
      });
    };
    overlay.addEventListener(
      "pointermove",
      (event) => {
        const point = this.sheet.pointOf(event);
        const moved = grip.move({ x: point.x + offset.x, y: point.y + offset.y });
        const trembles = !statement && Math.hypot(point.x - grabbed.x, point.y - grabbed.y) < SLACK;
        if (event.pointerId !== down.pointerId || trembles || moved === statement) return;
        statement = moved;
        this.grab();
        const command = this.command(statement, key);
        void this.moves.do(() => this.session.rehearse(command));
      },
      over,
    );
    overlay.addEventListener(
      "pointerup",
      () => {
        finish(true);
      },
      over,
    );
    overlay.addEventListener(
      "pointercancel",
      () => {
        finish(false);
      },
      over,
    );
    addEventListener(
      "keydown",
      (event) => {
        if (event.key === "Escape") finish(false);
      },
      over,
    );
  }
}
