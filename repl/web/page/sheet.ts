// Shows pictures. The program has drawn them, as SVG in three layers; over those lies one for
// handles and for the ring round an iterate.
import type { Picture, Size } from "../protocol";
import { byId, element, part, setAttributes, shape } from "./dom";
import { isInside, iterateOnSheet, type Point, toSheet } from "./plane";

/** The program's text is 24 units high, and the page shows it at this fraction of its own. */
const TEXT_UNITS = 24;
const TEXT_SCALE = 0.8;
/** In the sheet's units: how near the pointer must be to an iterate, and the ring round it. */
const RING = 22;

/** The only markup that the page takes from anywhere. svg.c escapes all text in it. */
function setDrawing(target: Element, svg: string): void {
  target.innerHTML = svg;
}

export class SheetView {
  readonly node = part("sheet");
  readonly overlay = byId("overlay", SVGSVGElement);
  /** In the program's units. */
  size = this.measure();
  /** The picture that gives the axes and the iterates. */
  picture: Picture | null = null;
  private readonly background = part("background");
  private ground: Picture | null = null;
  private axes = "";
  private legendKey = "";
  private lit = 0;

  /** `onResize` is called once `size` has changed. */
  constructor(onResize: () => void) {
    new ResizeObserver(() => {
      this.size = this.measure();
      onResize();
    }).observe(this.node);
  }

  /** Was any part of the picture drawn for another size? */
  get isOutgrown(): boolean {
    const fits = ({ width, height }: Size): boolean =>
      width === this.size.width && height === this.size.height;
    return this.picture !== null && !(fits(this.picture) && fits(this.ground ?? this.picture));
  }

  private measure(): Size {
    const scale =
      TEXT_UNITS / (TEXT_SCALE * parseFloat(getComputedStyle(document.documentElement).fontSize));
    return {
      width: Math.round(this.node.clientWidth * scale),
      height: Math.round(this.node.clientHeight * scale),
    };
  }

  pointOf({ clientX, clientY }: MouseEvent): Point {
    return new DOMPoint(clientX, clientY).matrixTransform(this.overlay.getScreenCTM()?.inverse());
  }

  showWhole(picture: Picture): void {
    this.showBackground(picture);
    this.show(picture, new Map());
    this.caption(picture.title, picture.note, picture.legend);
  }

  /** With `others` over it, each under a class name of its own. */
  show(picture: Picture, others: Map<string, Picture>): void {
    this.picture = picture;
    part("no-picture").hidden = true;
    this.node.dataset.picture = picture.picture;
    if (picture.axes !== this.axes) {
      setAttributes(this.overlay, { viewBox: `0 0 ${picture.width} ${picture.height}` });
      setDrawing(part("axes"), picture.axes);
    }
    this.axes = picture.axes;
    this.node.classList.toggle("inspecting", others.has("region"));
    part("foreground").replaceChildren(
      ...[["main", picture] as const, ...others].map(([name, { foreground }]) => {
        const layer = element("div", { class: name });
        setDrawing(layer, foreground);
        return layer;
      }),
    );
    this.placeBackground();
    this.light(this.lit);
  }

  showBackground(picture: Picture): void {
    setDrawing(this.background, picture.background);
    this.ground = picture;
    this.placeBackground();
  }

  showNothing(reason: string): void {
    this.picture = this.ground = null;
    this.axes = "";
    delete this.node.dataset.picture;
    for (const id of ["background", "foreground", "axes", "rings"])
      byId(id, Element).replaceChildren();
    this.caption("", "", []);
    part("no-picture").hidden = false;
    part("no-picture").textContent = reason;
  }

  /** An entry of the legend may name the class of the layer that it belongs to. */
  caption(
    title: string,
    note: string,
    legend: { label: string; sample: string; layer?: string }[],
  ): void {
    part("picture-title").textContent = title;
    part("picture-note").textContent = note;
    part("caption").title = `${title} ${note}`; // where there is no room for all of it
    setAttributes(part("foreground"), { "aria-label": `${title}. ${note}` });
    const key = JSON.stringify(legend);
    if (key === this.legendKey) return;
    this.legendKey = key;
    const distinct = legend.filter(
      ({ label }, k) => legend.findIndex((other) => other.label === label) === k,
    );
    part("legend").replaceChildren(
      ...distinct.map(({ label, sample, layer }) => {
        const swatch = element("span", { class: `drawing ${layer ?? ""}`, "aria-hidden": "true" });
        setDrawing(swatch, sample);
        return element("li", {}, swatch, label);
      }),
    );
  }

  /** Rings iterate k in every panel; 0 rings none. */
  light(k: number): void {
    this.lit = k;
    byId("rings", SVGGElement).replaceChildren(
      ...(this.picture?.panels ?? []).flatMap((panel) => {
        const at = iterateOnSheet(panel, k);
        return at && isInside(panel.frame, at)
          ? shape("circle", { cx: at.x, cy: at.y, r: RING })
          : [];
      }),
    );
  }

  /** The iteration that starts nearest to a point, or 0 if none is near. */
  iterateNear(point: Point): number {
    let nearest = 0,
      least = RING;
    for (const panel of this.picture?.panels ?? [])
      for (let k = 1; k <= panel.iterates.length; k++) {
        const at = iterateOnSheet(panel, k);
        const distance = at ? Math.hypot(at.x - point.x, at.y - point.y) : Infinity;
        if (distance < least) [nearest, least] = [k, distance];
      }
    return nearest;
  }

  /** Until the contours of a new window have been drawn, the old ones are moved into it. */
  private placeBackground(): void {
    const old = this.ground?.panels[0],
      now = this.picture?.panels[0];
    const { style } = this.background,
      clip = part("clip").style;
    style.transform = clip.clipPath = "";
    if (!old || !now || !this.picture) return;
    if (
      old.x.low === now.x.low &&
      old.x.high === now.x.high &&
      old.y.low === now.y.low &&
      old.y.high === now.y.high
    )
      return;
    const { width, height } = this.picture,
      { frame } = now;
    const corner = toSheet(now, frame, { x: old.x.low, y: old.y.high });
    const opposite = toSheet(now, frame, { x: old.x.high, y: old.y.low });
    const across = (opposite.x - corner.x) / frame.width,
      down = (opposite.y - corner.y) / frame.height;
    const percent = (length: number, whole: number): string => `${(100 * length) / whole}%`;
    style.transform =
      `translate(${percent(corner.x - across * frame.left, width)}, ` +
      `${percent(corner.y - down * frame.top, height)}) scale(${across}, ${down})`;
    clip.clipPath =
      `inset(${percent(frame.top, height)} ${percent(width - frame.left - frame.width, width)} ` +
      `${percent(height - frame.top - frame.height, height)} ${percent(frame.left, width)})`;
  }
}
