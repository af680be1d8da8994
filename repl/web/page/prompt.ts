// The prompt, with its history; and beside it, Stop and a lesson's Continue.
import { insertNewline } from "@codemirror/commands";
import { Prec } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import { codeExtensions, replaceText, tabCompletion } from "./code";
import { onClick, part } from "./dom";
import type { Session } from "./session";

const MOST_HISTORY = 500;
/** Work that ends within so many milliseconds needs no Stop. */
const PATIENCE = 300;

export class Prompt {
  history: string[] = [];
  private readonly view: EditorView;
  /** How many lines back in the history the prompt is, and what was typed before it went there. */
  private back = 0;
  private draft = "";
  private busyTimer: number | undefined;

  constructor(private readonly session: Session) {
    this.view = new EditorView({
      parent: part("prompt"),
      extensions: [
        Prec.high(
          keymap.of([
            { key: "Enter", run: () => (void this.enter(), true), shift: insertNewline },
            { key: "ArrowUp", run: () => this.recall(1) },
            { key: "ArrowDown", run: () => this.recall(-1) },
          ]),
        ),
        tabCompletion(session),
        codeExtensions(session, "Statement"),
        placeholder("Type a statement, or help"),
        EditorView.contentAttributes.of({ enterkeyhint: "go" }),
      ],
    });
    onClick("send", () => this.enter());
    onClick("stop", () => {
      session.stop();
    });
    onClick("resume", () => session.resume());
    onClick("leave", () => {
      session.rest = undefined;
      this.showPause();
    });
    addEventListener("keydown", (event) => {
      const asked =
        event.key === "Escape" ||
        (event.key === "c" && event.ctrlKey && getSelection()?.isCollapsed);
      if (asked && !part("working").hidden && !document.querySelector("dialog[open]"))
        session.stop();
    });
    session.listen({
      busy: (busy) => {
        this.showWork(busy);
      },
      said(events) {
        for (const event of events)
          if (event.event === "progress") part("progress").textContent = event.text ?? "";
      },
      changed: () => {
        this.showPause();
      },
    });
  }

  focus(): void {
    this.view.focus();
  }

  /** The line is cleared at once, so that nothing that is typed meanwhile is lost. */
  private async enter(): Promise<void> {
    const text = this.view.state.doc.toString();
    replaceText(this.view, "");
    this.back = 0;
    if (text.trim() === "") {
      await this.session.resume();
    } else if (!text.endsWith("\n") && (await this.session.isUnfinished(text))) {
      replaceText(this.view, `${text}\n${this.view.state.doc.toString()}`);
    } else {
      const statement = text.trimEnd();
      if (statement !== this.history.at(-1))
        this.history = [...this.history, statement].slice(-MOST_HISTORY);
      await this.session.run({ text: statement, origin: "typed" });
      part("session").scrollIntoView({ block: "nearest" }); // on a phone, it may be out of sight
    }
  }

  /** Within a statement of several lines, the arrows move the cursor. */
  private recall(by: number): boolean {
    const { doc, selection } = this.view.state;
    const line = doc.lineAt(selection.main.head).number;
    const back = this.back + by;
    if (line !== (by > 0 ? 1 : doc.lines) || back < 0 || back > this.history.length) return false;
    if (this.back === 0) this.draft = doc.toString();
    this.back = back;
    replaceText(this.view, this.history[this.history.length - back] ?? this.draft);
    return true;
  }

  private showWork(busy: boolean): void {
    document.body.toggleAttribute("data-busy", busy);
    if (busy) {
      this.busyTimer ??= window.setTimeout(() => {
        part("working").hidden = false;
      }, PATIENCE);
      return;
    }
    clearTimeout(this.busyTimer);
    this.busyTimer = undefined;
    part("working").hidden = true;
    part("progress").textContent = "";
  }

  private showPause(): void {
    part("paused").hidden = !this.session.rest;
  }
}
