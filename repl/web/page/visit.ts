// How a visit begins: with a link's script, with earlier work, or with the first example. And how
// its work is kept for the next.
import { examples } from "trustbox-built";
import { button, icon, part } from "./dom";
import type { Editor } from "./editor";
import { BadLink, type Handout, handoutOf } from "./links";
import type { Prompt } from "./prompt";
import { revival, type Session } from "./session";
import { forgetOldLinks, loadWork, newKey, OWN, saveFiles, saveWork } from "./storage";
import type { Transcript } from "./transcript";

/** Shows a line above the work, until it is dismissed. */
export function announce(
  message: string,
  kind: "notice" | "error",
  ...actions: HTMLElement[]
): void {
  const banner = part("banner");
  banner.className = kind;
  banner.hidden = false;
  banner.replaceChildren(
    message,
    ...actions,
    button(
      { class: "plain", "aria-label": "Dismiss" },
      () => {
        banner.hidden = true;
      },
      icon("close"),
    ),
  );
}

/** The tab's history remembers which work it is on. So a reload goes on with that, while the same
    link, opened anew, starts again. */
function keyOfTab(): string | undefined {
  return (history.state as { work?: string } | null)?.work;
}

export function switchTo(key: string): void {
  history.pushState({ work: key }, "", location.href.replace(/#.*/s, ""));
  location.reload();
}

/** The statements of an example, without its title and its description. */
export function statementsOf(example: string): string {
  return `reset\n${example.replace(/^(#.*\n)*/, "")}`.trimEnd();
}

export class Visit {
  key = OWN;
  /** Nothing is saved until the user has done something. */
  private begun = false;
  private savedFiles: unknown[] = [];
  private warned = false;

  constructor(
    private readonly session: Session,
    private readonly transcript: Transcript,
    private readonly prompt: Prompt,
    private readonly editor: Editor,
  ) {
    session.listen({
      changed: (_state, _command, settled) => {
        if (settled) this.save();
      },
    });
    addEventListener("popstate", () => {
      location.reload();
    }); // another link, in the same tab
  }

  async begin(): Promise<void> {
    const key = keyOfTab();
    if (key === undefined || !(await this.resume(key))) {
      const handout = await this.readLink();
      if (handout) await this.open(handout);
      else if (!(await this.resume(OWN))) await this.welcome();
    }
    this.begun = true;
  }

  save(): void {
    if (!this.begun) return;
    const { state, files, rest } = this.session;
    const saved = [
      saveWork(this.key, {
        format: 1,
        savedAt: Date.now(),
        title: state.objective ?? "No problem yet",
        script: revival(state),
        draft: this.editor.draft,
        rest,
        history: this.prompt.history,
        transcript: this.transcript.entries,
      }),
    ];
    if ([...files.values()].some((bytes) => !this.savedFiles.includes(bytes)))
      saved.push(saveFiles(this.key, files));
    this.savedFiles = [...files.values()];
    Promise.all(saved).catch(() => {
      if (!this.warned)
        announce(
          "This browser does not let the page keep your work. Download the session before you leave.",
          "error",
        );
      this.warned = true;
    });
  }

  private async readLink(): Promise<Handout | null> {
    try {
      return await handoutOf(location.hash);
    } catch (error) {
      if (!(error instanceof BadLink)) throw error;
      announce(error.message, "error");
      return null;
    }
  }

  private async welcome(): Promise<void> {
    part("welcome").hidden = false;
    await this.session.run({
      text: statementsOf(examples[0] ?? ""),
      name: "example",
      origin: "script",
      shown: "solve",
    });
    this.transcript.rewind();
  }

  private async open({ script, files }: Handout): Promise<void> {
    this.key = newKey();
    history.replaceState({ work: this.key }, "");
    for (const [name, bytes] of files) this.session.store(name, bytes);
    void this.offerOwn();
    forgetOldLinks().catch(() => undefined); // saving will say if there is no storage
    await this.session.run({ text: script, name: "link", echo: true, origin: "script" });
  }

  private async offerOwn(): Promise<void> {
    if (await loadWork(OWN).catch(() => null))
      announce(
        "This problem came in a link. Your own work is kept apart.",
        "notice",
        button(
          {},
          () => {
            switchTo(OWN);
          },
          "Back to my work",
        ),
      );
  }

  private async resume(key: string): Promise<boolean> {
    const kept = await loadWork(key).catch(() => null);
    if (!kept) return false;
    this.key = key;
    if (key !== OWN) void this.offerOwn();
    for (const [name, bytes] of kept.files) this.session.store(name, bytes);
    this.savedFiles = [...kept.files.values()];
    this.session.rest = kept.work.rest;
    this.prompt.history = kept.work.history;
    this.transcript.restore(kept.work.transcript);
    const error = await this.session.revive(kept.work.script);
    if (error) this.transcript.remark(error);
    this.editor.draft = kept.work.draft ?? (error ? kept.work.script : null); // so that nothing is lost
    return true;
  }
}
