// The table of iterations, and the slider that walks through them.
import type { Run, State } from "../protocol";
import { byId, element, isTyping, Latest, onClick, part, setAttributes } from "./dom";
import { hasMoved, type Session } from "./session";
import { painted } from "./words";

/** The end of the slider prints the solution, if it has no more variables than this. */
const MOST_SHOWN = 50;

function rowOf(event: Event): number {
  return event.target instanceof Element
    ? Number(event.target.closest<HTMLElement>("[data-k]")?.dataset.k ?? 0)
    : 0;
}

export class Table {
  private readonly rows = part("rows");
  private readonly slider = byId("slider", HTMLInputElement);
  private readonly walking = new Latest();
  /** The slider's own position is ahead of the session's while it is being moved. */
  private moving = 0;
  /** During a drag, the rows below these are left out: they would take most of a frame's time. */
  private rowsInView: number | undefined;
  private heading = "";

  /** `onPoint` hears which row the pointer is on, or 0. */
  constructor(
    private readonly session: Session,
    onPoint: (k: number) => void,
  ) {
    session.listen({
      changed: (state, _command, settled) => {
        if (settled) this.rowsInView = undefined;
        else this.rowsInView ??= this.countRowsInView();
        this.show(state);
      },
    });
    this.rows.addEventListener("pointerover", (event) => {
      onPoint(rowOf(event));
    });
    this.rows.addEventListener("pointerleave", () => {
      onPoint(0);
    });
    this.rows.addEventListener("click", (event) => {
      if (rowOf(event) > 0 && getSelection()?.isCollapsed !== false) this.choose(rowOf(event));
    });
    this.slider.addEventListener("input", () => {
      this.choose(this.slider.valueAsNumber);
    });
    onClick("earlier", () => {
      this.move(-1);
    });
    onClick("later", () => {
      this.move(1);
    });
    addEventListener("keydown", (event) => {
      const by = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      const modified = event.altKey || event.ctrlKey || event.metaKey || event.shiftKey;
      if (
        !by ||
        modified ||
        event.defaultPrevented ||
        isTyping(event) ||
        document.querySelector("dialog[open]")
      )
        return;
      event.preventDefault();
      this.move(by);
    });
  }

  light(k: number): void {
    this.rows.querySelector(".lit")?.classList.remove("lit");
    const row = this.rows.querySelector<HTMLElement>(`[data-k="${k}"]`);
    row?.classList.add("lit");
    if (row && !this.rows.matches(":hover")) this.reveal(row);
  }

  /** One past the last iteration stands for the whole of a finished run. */
  choose(k: number): void {
    this.slider.valueAsNumber = k;
    this.moving++;
    void this.walking
      .do(() => {
        const { run, size } = this.session.state,
          overview = k > (run?.iterations ?? 0);
        const answer = size <= MOST_SHOWN ? "show solution" : "";
        return this.session.gesture(overview ? answer : `explain ${k}`, {
          key: "explain",
          keepsBackground: true,
          overview,
        });
      })
      .finally(() => {
        this.moving--;
      });
  }

  /** From the whole run, forward goes to the first iteration. Past the last one made, it is a step. */
  private move(by: number): void {
    const { run } = this.session.state;
    const k = this.slider.valueAsNumber + by;
    if (by > 0 && !run?.finished && k > (run?.iterations ?? 0)) void this.session.gesture("step");
    else if (run && run.iterations > 0 && k >= 1) this.choose(k > run.iterations + 1 ? 1 : k);
  }

  private show(state: State): void {
    const run = hasMoved(state) ? state.run : null;
    const chosen = run?.inspected ?? 0;
    const last = (run?.iterations ?? 0) + Number(run?.finished ?? false);
    this.slider.max = String(Math.max(last, 1));
    this.slider.disabled = !run?.iterations;
    if (this.moving === 0) this.slider.valueAsNumber = chosen || last;
    const where = chosen ? `Iteration ${chosen} of ${run?.iterations ?? 0}` : "Whole run";
    part("where").textContent = run ? where : "No step yet";
    setAttributes(this.slider, { "aria-valuetext": where });

    part("status").textContent =
      run?.status.replaceAll("_", " ") ?? (state.manyRuns ? "many runs" : "not solved");
    part("status").dataset.status = run?.status ?? "";
    part("standing").textContent = run?.standing ?? "";
    const heading = run?.heading ?? "";
    if (heading !== this.heading) part("heading").replaceChildren(...painted(heading));
    this.heading = heading;
    part("no-rows").hidden = run !== null;
    part("no-rows").textContent = state.manyRuns
      ? "Their table is in the transcript."
      : "Solve or Step fills this table, with a row for each iteration.";
    this.rows.replaceChildren(...(run ? this.rowsOf(run, chosen).slice(0, this.rowsInView) : []));
    const row = this.rows.querySelector<HTMLElement>(".chosen");
    if (row) this.reveal(row);
  }

  private countRowsInView(): number {
    const { scrollTop, clientHeight } = part("table");
    return Math.ceil(
      (scrollTop + clientHeight) / parseFloat(getComputedStyle(this.rows).lineHeight),
    );
  }

  private rowsOf({ rows, end, iterations, finished }: Run, chosen: number): HTMLElement[] {
    const made = rows.flatMap(({ k, text }, place) => {
      const row = element(
        "div",
        { "data-k": k, class: k === chosen ? "chosen" : "" },
        ...painted(text.trimEnd()),
      );
      const gap = k - 1 - (rows[place - 1]?.k ?? 0);
      return gap > 0
        ? [element("div", { class: "dim" }, `   ⋮  ${gap} more; the slider reaches them`), row]
        : row;
    });
    return [
      ...made,
      element(
        "div",
        finished ? { "data-k": iterations + 1, class: "end" } : { class: "end" },
        ...painted(end.trimEnd()),
      ),
    ];
  }

  /** Scrolls the table alone, where scrollIntoView would move the page too. */
  private reveal(row: HTMLElement): void {
    const scroller = part("table");
    const highest = row.offsetTop - part("heading").offsetHeight;
    const lowest = row.offsetTop + row.offsetHeight - scroller.clientHeight;
    scroller.scrollTop = Math.min(Math.max(scroller.scrollTop, lowest), highest);
  }
}
