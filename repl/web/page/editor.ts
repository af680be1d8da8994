// The current problem, always in view. Editing it and solving states it afresh.
import { diagnosticCount, setDiagnostics } from "@codemirror/lint";
import { Prec, Transaction } from "@codemirror/state";
import { EditorView, keymap, placeholder } from "@codemirror/view";
import type { Remark } from "../protocol";
import { codeExtensions, replaceText, tabCompletion } from "./code";
import { onClick, part } from "./dom";
import type { Session } from "./session";
import { remarkBlock } from "./words";

export class Editor {
  private readonly view: EditorView;
  /** The session's problem, as it was last put into the editor. */
  private stated = "";

  constructor(
    private readonly session: Session,
    onEdit: () => void,
  ) {
    this.view = new EditorView({
      parent: part("editor"),
      extensions: [
        Prec.high(
          keymap.of(
            ["Mod-Enter", "Shift-Enter"].map((key) => ({
              key,
              run: () => (void this.apply("solve"), true),
            })),
          ),
        ),
        tabCompletion(session, () => this.draft !== null),
        codeExtensions(session, "Problem"),
        placeholder("minimize (x - 1)^2 + (y - 2)^2\nbound x <= 0.5"),
        EditorView.updateListener.of((update) => {
          if (!update.docChanged) return;
          part("revert").hidden = this.draft === null;
          part("editor-error").replaceChildren();
          if (update.transactions.some((change) => change.annotation(Transaction.userEvent)))
            onEdit();
        }),
      ],
    });
    onClick("solve", () => this.apply("solve"));
    onClick("step", () => this.apply("step"));
    onClick("undo", () => session.gesture("undo", { whole: false }));
    onClick("revert", () => {
      this.show(this.stated);
      onEdit();
    });
    session.listen({
      changed: ({ problem }) => {
        if (problem.trimEnd() !== this.stated) this.show(problem.trimEnd());
      },
    });
  }

  /** What has been edited, and not yet stated. */
  get draft(): string | null {
    const text = this.view.state.doc.toString();
    return text === this.stated ? null : text;
  }

  set draft(text: string | null) {
    if (text !== null) replaceText(this.view, text);
  }

  private show(problem: string): void {
    this.stated = problem;
    replaceText(this.view, problem);
    if (diagnosticCount(this.view.state) > 0)
      this.view.dispatch(setDiagnostics(this.view.state, []));
  }

  /** The text is rehearsed first, so that a slip in it leaves the session as it was. */
  private async apply(action: "solve" | "step"): Promise<void> {
    const { draft, session } = this;
    if (draft === null) {
      const { run } = session.state;
      await session.gesture(
        action === "step" && run?.finished ? `back ${Math.max(run.iterations, 1)}; step` : action,
      );
      return;
    }
    const script = `reset\n${draft.trimEnd()}`;
    const error = await session.check(script);
    if (error) {
      this.pointAt(error);
      return;
    }
    await session.gesture(`${script}\n${action}`, { name: "problem" });
    if (this.draft === draft) this.show(session.state.problem.trimEnd());
  }

  private pointAt(error: Remark): void {
    part("editor-error").replaceChildren(remarkBlock({ event: "error", text: error.text }));
    const { doc } = this.view.state;
    const number = (error.line ?? 0) - 1; // the script has `reset` before the text
    if (error.source !== "problem" || number < 1 || number > doc.lines) return;
    const line = doc.line(number),
      column = (error.column ?? 1) - 1;
    const offset = (characters: number): number =>
      line.from + Array.from(line.text).slice(0, characters).join("").length;
    const from = offset(column),
      to = offset(column + Math.max(error.length ?? 1, 1));
    this.view.dispatch(
      setDiagnostics(this.view.state, [{ from, to, severity: "error", message: error.text }]),
      { selection: { anchor: from }, scrollIntoView: true },
    );
    this.view.focus();
  }
}
