// The window of the live picture: from the variables' units to the sheet's and back, and as words.
import type { Frame, Panel } from "../protocol";

export interface Point {
  x: number;
  y: number;
}

export interface Range {
  name: string;
  low: number;
  high: number;
}

/** With one variable, y is f. */
export interface Window {
  x: Range;
  y: Range;
}

/** A range has about so many pixels, so a place in it needs no finer digits. */
const RESOLUTION = 400;
/** A window that is narrower than this fraction of its numbers has too few doubles to draw with. */
const NARROWEST = 1e-10;
const WIDEST = 1e100;

export function width({ low, high }: Range): number {
  return high - low;
}

export function clamp(value: number, low: number, high: number): number {
  return Math.min(Math.max(value, low), high);
}

/** To the digits that a pointer can mean. */
export function rounded(value: number, range: Range): number {
  const unit = 10 ** Math.floor(Math.log10(width(range) / RESOLUTION) + 0.5);
  return Number((Math.round(value / unit) * unit).toPrecision(15));
}

/** "x = -2..2, y = 0..1". A variable y goes up, unless the plane is named first. */
export function rangeWords({ x, y }: Window): string {
  const plane = /^y$/i.test(x.name) && y.name !== "f" ? [x.name, y.name] : [];
  return [...plane, ...[x, y].map(({ name, low, high }) => `${name} = ${low}..${high}`)].join(", ");
}

export function tidy({ x, y }: Window): Window {
  const tidied = (range: Range): Range => ({
    name: range.name,
    low: rounded(range.low, range),
    high: rounded(range.high, range),
  });
  return { x: tidied(x), y: tidied(y) };
}

export function isDrawable({ x, y }: Window): boolean {
  return [x, y].every(
    (range) =>
      width(range) > NARROWEST * Math.max(Math.abs(range.low), Math.abs(range.high), 1 / WIDEST) &&
      width(range) < WIDEST,
  );
}

function scaled(range: Range, factor: number, about = (range.low + range.high) / 2): Range {
  return {
    name: range.name,
    low: about + factor * (range.low - about),
    high: about + factor * (range.high - about),
  };
}

export function zoomed({ x, y }: Window, factor: number, about?: Point): Window {
  return { x: scaled(x, factor, about?.x), y: scaled(y, factor, about?.y) };
}

export function shifted({ x, y }: Window, by: Point): Window {
  return {
    x: { ...x, low: x.low + by.x, high: x.high + by.x },
    y: { ...y, low: y.low + by.y, high: y.high + by.y },
  };
}

/** Widened along one axis, until both have one scale in this frame. */
export function inProportion({ x, y }: Window, frame: Frame): Window {
  const excess = width(x) / width(y) / (frame.width / frame.height);
  if (Math.abs(excess - 1) < 4 / RESOLUTION) return { x, y }; // no more than `tidy` leaves
  return { x: scaled(x, Math.max(1 / excess, 1)), y: scaled(y, Math.max(excess, 1)) };
}

export function toSheet({ x, y }: Window, frame: Frame, point: Point): Point {
  return inFrame(frame, (point.x - x.low) / width(x), (point.y - y.low) / width(y));
}

export function fromSheet({ x, y }: Window, frame: Frame, point: Point): Point {
  return {
    x: x.low + (width(x) * (point.x - frame.left)) / frame.width,
    y: y.high - (width(y) * (point.y - frame.top)) / frame.height,
  };
}

/** From fractions of the frame, across and up. */
function inFrame(frame: Frame, across: number, up: number): Point {
  return { x: frame.left + across * frame.width, y: frame.top + (1 - up) * frame.height };
}

export function isInside(frame: Frame, { x, y }: Point): boolean {
  return (
    x >= frame.left &&
    x <= frame.left + frame.width &&
    y >= frame.top &&
    y <= frame.top + frame.height
  );
}

/** Where iteration k starts on the sheet, if the panel shows that. */
export function iterateOnSheet({ iterates, frame }: Panel, k: number): Point | null {
  const [across, up] = iterates[k - 1] ?? [];
  if (typeof across !== "number" || typeof up !== "number") return null;
  return inFrame(frame, across, up);
}
