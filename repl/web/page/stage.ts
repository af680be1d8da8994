// Which picture is shown. It follows the run: the live path, or the picture of another tab. Any
// other that a statement draws stays as it is, until the next change.
import type { Event, Picture, State } from "../protocol";
import { byId, Latest, onClick } from "./dom";
import { Handles } from "./handles";
import { Live, withWords } from "./live";
import { enablePanning } from "./panning";
import { isDrawable, type Point, rangeWords, tidy, type Window } from "./plane";
import { type Command, hasMoved, isQuick, type Session } from "./session";
import { SheetView } from "./sheet";
import { firstWord, searchesLine, type Tab, tabOf, Tabs } from "./tabs";
import type { Transcript } from "./transcript";

/** Milliseconds after the last pan or zoom, at which the contours are drawn again. */
const SETTLING = 120;

function whyNoRun({ objective, fit, obstacle }: State): string {
  if (objective === null) return "State a problem, and its picture appears here.";
  return obstacle ?? `Solve, and the ${fit ? "fit" : "run"} appears here.`;
}

/** Stays the same for as long as a window makes sense. */
function subject({ objective, variables }: State): string {
  return JSON.stringify([objective, variables.map(({ name }) => name)]);
}

/** Changes when the problem or its run does. */
function fingerprint({ script, run, manyRuns }: State): string {
  return JSON.stringify([script, run?.iterations, run?.standing, manyRuns]);
}

function startOf({ variables }: State): string {
  return JSON.stringify(variables.map(({ start }) => start));
}

export class Stage {
  readonly sheet = new SheetView(() => {
    this.fitSheet();
  });
  private readonly live: Live;
  private readonly handles: Handles;
  private readonly moving = new Latest();
  private readonly tabs = new Tabs(
    (tab) => this.chooseTab(tab),
    (names) => {
      this.live.plane = names;
      return this.refit();
    },
  );
  /** What follows `plot` for the picture that follows the run. */
  private word = "path";
  private extras = "";
  /** A picture that is shown as a statement drew it. */
  private still: Picture | null = null;
  private drawn: Picture | null = null;
  /** The state before the command in progress. */
  private before: State;
  private subject = "";
  private settling: number | undefined;

  constructor(
    private readonly session: Session,
    private readonly transcript: Transcript,
    onTap: (point: Point) => void,
  ) {
    this.before = session.state;
    this.live = new Live(session, this.sheet);
    this.handles = new Handles(session, this.sheet, {
      onTap,
      onGrab: () => {
        this.live.pinned = true;
      },
      onCancel: (key) => {
        transcript.withdraw(key);
      },
    });
    session.sheet = () => this.sheet.size;
    session.listen({
      said: (events) => {
        this.hear(events);
      },
      rehearsed: async (state) => {
        await this.live.draw(state);
        this.showControls(state);
      },
      changed: (state, command, settled) => (settled ? this.follow(state, command) : undefined),
    });
    enablePanning(
      this.sheet,
      () => (this.isLive ? this.live.window : null),
      (window) => {
        this.moveTo(window);
      },
      onTap,
    );
    onClick("refit", () => this.refit());
  }

  /** The statement for the picture in view; or for one that only a past statement drew, its SVG. */
  get source(): { statement: string } | { svg: string } {
    if (this.still?.file) return { svg: this.still.file };
    const { options } = this.session.state,
      { rival, window, statement } = this.live;
    const method = options.find(({ name }) => name === "method")?.value ?? "";
    if (!this.isLive || !window) return { statement: this.statement(this.session.state) };
    const k = this.session.state.run?.inspected;
    if (k) return { statement: `plot region ${k} ${rangeWords(window)}` };
    return {
      statement: rival ? `plot compare path ${method}, ${rival}, ${rangeWords(window)}` : statement,
    };
  }

  overlay(method: string): void {
    this.live.rival = method;
    this.still = null;
    this.word = "path";
    if (!method) void this.moving.do(() => this.redraw(this.session.state, !this.live.hasContours));
  }

  showStill(picture: Picture): void {
    this.still = picture;
    this.live.leave();
    this.sheet.showWhole(picture);
    this.showControls(this.session.state);
  }

  private get isLive(): boolean {
    return this.word === "path" && !this.still && this.sheet.picture?.picture === "path";
  }

  /** One that only chooses the picture. The stage runs it for itself, in parts. */
  private showStatement(text: string): void {
    this.transcript.begin(text, "gesture", "picture");
  }

  private statement(state: State): string {
    if (state.manyRuns) return `plot ${state.manyRuns}`;
    const k = tabOf(this.word)?.numbered ? (state.run?.inspected ?? 0) : 0;
    const plane = this.word === "region" && state.size > 2 ? this.live.plane.join(", ") : "";
    return ["plot", this.word, k || "", plane].filter(Boolean).join(" ") + withWords(this.extras);
  }

  private hear(events: Event[]): void {
    for (const event of events) if (event.event === "picture") this.drawn = event;
  }

  private async follow(state: State, command: Command): Promise<void> {
    const { drawn, before } = this;
    this.before = state;
    this.drawn = null;
    this.suit(state, before);
    if (!command.keepsBackground && startOf(state) !== startOf(before)) this.live.pinned = false;
    if (drawn && this.take(drawn, state)) return;
    const walked = command.key === "explain" && tabOf(this.still?.picture)?.follows;
    if (this.still && !drawn && !walked && fingerprint(before) === fingerprint(state)) return;
    this.still = null;
    const changed = drawn !== null || fingerprint(before) !== fingerprint(state);
    const sameGround = command.keepsBackground && state.size <= 2; // a slice goes through the last point
    await this.redraw(state, (changed && !sameGround) || !this.live.hasContours);
  }

  /** Leaves a picture that no longer suits the problem or the method. */
  private suit(state: State, before: State): void {
    if (state.size > 0 && this.subject !== subject(state)) {
      this.subject = subject(state);
      this.word = firstWord(state);
      this.extras = this.live.extras = this.live.rival = "";
      this.live.plane = [];
      this.live.forgetWindow();
    }
    if (!state.run || fingerprint(state) === fingerprint(before)) return;
    // The path is found by making the run again, so a slow one gets it only on request.
    if (this.word === "path" && !isQuick(state)) this.word = "convergence";
    if (this.word === "search" && !searchesLine(state)) this.word = "region";
    if (this.word === "region" && searchesLine(state)) this.word = "search";
  }

  /** Makes a picture that a statement drew the one to follow. True if it is shown as it is. */
  private take(picture: Picture, state: State): boolean {
    if (tabOf(picture.picture)?.follows) {
      this.word = picture.picture;
      this.extras = picture.extras;
    }
    if (picture.picture === "path" && picture.plain && state.run) {
      this.live.adopt(picture, state);
      return false;
    }
    this.showStill(picture);
    return true;
  }

  private async redraw(state: State, afresh: boolean): Promise<void> {
    const refusal = await (state.run && this.word === "path"
      ? this.drawLive(state, afresh)
      : this.drawWhole(state));
    if (refusal !== undefined) {
      this.live.leave();
      this.sheet.showNothing(refusal);
    }
    this.showControls(state);
    this.fitSheet();
  }

  /** A still picture is only scaled, since its statement may no longer draw the same. */
  private fitSheet(): void {
    if (!this.still && this.sheet.isOutgrown)
      void this.moving.do(() => this.redraw(this.session.state, true));
  }

  /** This and the next return why there is no picture, if there is none. */
  private async drawLive(state: State, afresh: boolean): Promise<string | undefined> {
    if (afresh || !this.live.window) {
      const refusal = await this.live.frame(state);
      if (refusal) return refusal.text;
      await this.live.drawContours();
    }
    return (await this.live.draw(state))?.text;
  }

  private async drawWhole(state: State): Promise<string | undefined> {
    if (!state.run && !state.manyRuns) return whyNoRun(state);
    this.live.leave();
    const picture = await this.session.draw(this.statement(state), {
      ...this.sheet.size,
      fixed: false,
      background: true,
    });
    if (picture.event !== "picture") return picture.text;
    if (!this.still) this.sheet.showWhole(picture);
    return undefined;
  }

  private moveTo(window: Window): void {
    if (!isDrawable(window)) return;
    this.live.window = window;
    this.live.pinned = true;
    clearTimeout(this.settling);
    void this.moving.do(async () => {
      await this.live.draw(this.session.state);
      this.showControls(this.session.state);
    });
    this.settling = self.setTimeout(() => {
      this.live.window = tidy(window);
      this.showStatement(this.live.statement);
      void this.moving.do(() => this.redrawInPlace());
    }, SETTLING);
  }

  private async redrawInPlace(): Promise<void> {
    await this.live.drawContours();
    await this.redraw(this.session.state, false);
  }

  private refit(): Promise<void> {
    this.live.forgetWindow();
    this.showStatement(this.live.statement);
    return this.moving.do(() => this.redraw(this.session.state, true));
  }

  private showControls(state: State): void {
    const [panel] = this.isLive ? (this.sheet.picture?.panels ?? []) : [];
    this.sheet.node.classList.toggle("live", panel !== undefined);
    this.tabs.show(state, this.sheet.picture?.picture ?? this.word, panel);
    this.handles.show(state, panel);
    byId("rival", HTMLSelectElement).value = this.live.rival;
  }

  private chooseTab({ word, follows }: Tab): Promise<unknown> {
    const { state } = this.session;
    if (!follows || (!hasMoved(state) && !state.manyRuns && word === "fit"))
      return this.session.gesture(follows ? "solve; plot fit" : `plot ${word}`);
    this.word = word;
    this.extras = "";
    this.still = null;
    this.showStatement(word === "path" ? this.live.statement : this.statement(state));
    return this.moving.do(() => this.redraw(state, true));
  }
}
