// Pan and zoom, by pointer, wheel, two fingers, keys and buttons.
import { onClick } from "./dom";
import { fromSheet, type Point, shifted, width, type Window, zoomed } from "./plane";
import type { SheetView } from "./sheet";

const ZOOM_STEP = 1.5;
const PAN_STEP = 0.1; // of the window, for a key
/** So many pixels of the wheel change the scale by the factor e. A touchpad's pinch gives fewer. */
const WHEEL_PIXELS = 500;
const PINCH_PIXELS = 100;
/** In the sheet's units. A press that moves less is a click. */
export const SLACK = 8;

const DIRECTIONS: Record<string, Point> = {
  ArrowLeft: { x: -1, y: 0 },
  ArrowRight: { x: 1, y: 0 },
  ArrowUp: { x: 0, y: 1 },
  ArrowDown: { x: 0, y: -1 },
};

export function directionOf(event: KeyboardEvent): Point | undefined {
  return DIRECTIONS[event.key];
}

/** The middle of one or two pointers, and how far apart they are. */
function gripOf(points: Iterable<Point>): Point & { spread: number } {
  const [a = { x: 0, y: 0 }, b = a] = points;
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2, spread: Math.hypot(a.x - b.x, a.y - b.y) || 1 };
}

/** `current` gives null while the picture cannot be moved. `onTap` hears of a press that moves nothing. */
export function enablePanning(
  sheet: SheetView,
  current: () => Window | null,
  moveTo: (window: Window) => void,
  onTap: (point: Point) => void,
): void {
  const pointers = new Map<number, Point>();
  let panned = false;

  /** The window in which what lay at `from` on the sheet lies at `to`. */
  const carry = (from: Point, to: Point, factor: number): void => {
    const window = current(),
      frame = sheet.picture?.panels[0]?.frame;
    if (!window || !frame) return;
    const held = fromSheet(window, frame, from),
      closer = zoomed(window, factor, held);
    const under = fromSheet(closer, frame, to);
    moveTo(shifted(closer, { x: held.x - under.x, y: held.y - under.y }));
  };
  const zoom = (factor: number): void => {
    const window = current();
    if (window) moveTo(zoomed(window, factor));
  };

  sheet.overlay.addEventListener("pointerdown", (event) => {
    panned = false;
    if (event.button !== 0) return;
    pointers.set(event.pointerId, sheet.pointOf(event));
    sheet.overlay.setPointerCapture(event.pointerId);
  });
  sheet.overlay.addEventListener("pointermove", (event) => {
    const last = pointers.get(event.pointerId);
    if (!last) return;
    const point = sheet.pointOf(event),
      before = gripOf(pointers.values());
    panned ||= Math.hypot(point.x - last.x, point.y - last.y) > SLACK;
    if (!panned) return;
    const after = gripOf(pointers.set(event.pointerId, point).values());
    carry(before, after, before.spread / after.spread);
  });
  sheet.overlay.addEventListener("lostpointercapture", (event) => pointers.delete(event.pointerId));
  sheet.overlay.addEventListener("pointerup", (event) => {
    if (pointers.has(event.pointerId) && !panned) onTap(sheet.pointOf(event));
  });

  // Where the page itself scrolls, the wheel is left to that, unless Ctrl is held.
  sheet.overlay.addEventListener(
    "wheel",
    (event) => {
      if (!current() || (!event.ctrlKey && document.documentElement.scrollHeight > innerHeight))
        return;
      event.preventDefault();
      const point = sheet.pointOf(event),
        factor = Math.exp(event.deltaY / (event.ctrlKey ? PINCH_PIXELS : WHEEL_PIXELS));
      carry(point, point, Math.min(Math.max(factor, 1 / ZOOM_STEP), ZOOM_STEP));
    },
    { passive: false },
  );

  onClick("zoom-in", () => {
    zoom(1 / ZOOM_STEP);
  });
  onClick("zoom-out", () => {
    zoom(ZOOM_STEP);
  });
  sheet.node.addEventListener("keydown", (event) => {
    const window = current(),
      direction = directionOf(event);
    if (!window || event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "+" || event.key === "=") zoom(1 / ZOOM_STEP);
    else if (event.key === "-") zoom(ZOOM_STEP);
    else if (direction && event.shiftKey)
      moveTo(
        shifted(window, {
          x: direction.x * PAN_STEP * width(window.x),
          y: direction.y * PAN_STEP * width(window.y),
        }),
      );
    else return;
    event.preventDefault();
  });
}
