// What the problem's editor and the prompt share: colours, completion and undo.
import {
  acceptCompletion,
  autocompletion,
  type CompletionContext,
  type CompletionResult,
  completionStatus,
  startCompletion,
} from "@codemirror/autocomplete";
import { history, historyKeymap, standardKeymap } from "@codemirror/commands";
import type { Extension } from "@codemirror/state";
import {
  Decoration,
  EditorView,
  keymap,
  MatchDecorator,
  ViewPlugin,
  type ViewUpdate,
} from "@codemirror/view";
import type { Session } from "./session";

/** Only for colours: a comment, a string, the word that begins a statement, or a number. */
const TOKENS =
  /(#.*)|("[^"]*"?)|(?:^|;)\s*(subject to|[a-z]{3,}(?=\s+[^\s=<>*/^+]|\s*$|\s*;))|\b(\d+(?:\.\d+)?(?:e[-+]?\d+)?)/g;
const TOKEN_MARKS = ["comment", "string", "command", "number"].map((kind) =>
  Decoration.mark({ class: `code-${kind}` }),
);

const colourer = new MatchDecorator({
  regexp: TOKENS,
  decorate(add, _from, to, match) {
    TOKEN_MARKS.forEach((mark, k) => {
      const token = match[k + 1];
      if (token) add(to - token.length, to, mark);
    });
  },
});

const colours = ViewPlugin.define(
  (view) => ({
    marks: colourer.createDeco(view),
    update(update: ViewUpdate) {
      this.marks = colourer.updateDeco(update, this.marks);
    },
  }),
  { decorations: (plugin) => plugin.marks },
);

function lineBefore(view: EditorView): string {
  const at = view.state.selection.main.head;
  return view.state.sliceDoc(view.state.doc.lineAt(at).from, at);
}

/** The words that can end a line, and how many UTF-16 units of it they replace. */
async function endings(
  session: Session,
  line: string,
): Promise<{ words: string[]; replaced: number }> {
  const { start, words } = await session.complete(line);
  return { words, replaced: Array.from(line).slice(start).join("").length };
}

/** As in a terminal, one match is taken at once, and more are listed. */
async function complete(session: Session, view: EditorView): Promise<void> {
  const line = lineBefore(view);
  const {
    words: [only, ...others],
    replaced,
  } = await endings(session, line);
  if (only === undefined || line !== lineBefore(view)) return;
  const to = view.state.selection.main.head,
    from = to - replaced;
  if (others.length > 0) startCompletion(view);
  else
    view.dispatch({
      changes: { from, to, insert: only },
      selection: { anchor: from + only.length },
    });
}

export function codeExtensions(session: Session, label: string): Extension {
  const source = async (context: CompletionContext): Promise<CompletionResult> => {
    const line = context.state.sliceDoc(context.state.doc.lineAt(context.pos).from, context.pos);
    const { words, replaced } = await endings(session, line);
    return {
      from: context.pos - replaced,
      options: words.map((word) => ({ label: word })),
      validFor: /^\w*$/,
    };
  };
  return [
    colours,
    history(),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": label }),
    autocompletion({
      override: [source],
      activateOnTyping: false,
      icons: false,
      interactionDelay: 0,
    }),
    keymap.of([...standardKeymap, ...historyKeymap]),
  ];
}

/** Tab completes a word. On an empty line, or after Escape, it moves on as everywhere else. */
export function tabCompletion(
  session: Session,
  wanted: (view: EditorView) => boolean = () => true,
): Extension {
  return keymap.of([
    {
      key: "Tab",
      run(view) {
        if (completionStatus(view.state) === "active") return acceptCompletion(view);
        if (lineBefore(view).trim() === "" || !wanted(view)) return false;
        void complete(session, view);
        return true;
      },
    },
  ]);
}

export function replaceText(view: EditorView, text: string): void {
  const changes = view.state.changes({ from: 0, to: view.state.doc.length, insert: text });
  view.dispatch({ changes, selection: { anchor: changes.newLength } });
}
