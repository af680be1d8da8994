// Every statement, typed or made by a gesture, and what the program said to it.
import type { Event, Picture, Remark, Words, Written } from "../protocol";
import { button, element, icon, part } from "./dom";
import { download } from "./downloads";
import type { Command, Session } from "./session";
import { blocks, remarkBlock } from "./words";

/** What is kept of an entry for the next visit. */
export interface Entry {
  statement: string;
  origin: Command["origin"];
  said: (Words | Remark)[];
}

// Beyond these, laying the transcript out would slow the whole page down.
const MOST_ENTRIES = 200;
const MOST_CHARACTERS = 200_000; // of one entry
const MOST_EVENTS = 1000; // likewise
const MOST_PICTURES = 100; // likewise

const KEPT_ENTRIES = 40;
const KEPT_CHARACTERS = 20_000; // of one entry

function statementLine(text: string): HTMLElement {
  return element("div", { class: "statement" }, element("code", {}, text));
}

class EntryView {
  readonly node: HTMLElement;
  readonly entry: Entry;
  characters = 0;
  private events = 0;
  private pictures = 0;
  private hasResult = false;
  /** The paragraph that a script's comments are flowing into. */
  private comment: HTMLElement | null = null;

  constructor(
    statement: string,
    origin: Command["origin"],
    readonly key?: string,
  ) {
    this.entry = { statement, origin, said: [] };
    this.node = element(
      "div",
      { class: `entry ${origin}` },
      statement ? statementLine(statement) : "",
    );
  }

  add(block: HTMLElement): void {
    this.comment = null;
    const last = this.node.lastElementChild; // rows come one by one, and should scroll together
    if (block instanceof HTMLPreElement && last instanceof HTMLPreElement)
      last.append("\n", ...block.childNodes);
    else this.node.append(block);
  }

  addPicture(chip: HTMLElement): void {
    if (this.pictures++ < MOST_PICTURES) this.add(chip);
  }

  say(event: Words | Remark): void {
    const room = this.events++ < MOST_EVENTS ? MOST_CHARACTERS - this.characters : 0;
    const wanted = event.event === "error" || (event.event === "result" && !this.hasResult);
    this.hasResult ||= event.event === "result";
    if (room <= 0 && !wanted) {
      if (!this.node.lastElementChild?.matches(".omitted")) this.omit();
      return;
    }
    const text = event.text.slice(0, wanted ? MOST_CHARACTERS : room);
    this.characters += text.length;
    this.entry.said.push({ ...event, text });
    if (event.event === "note" || event.event === "warning" || event.event === "error")
      this.add(remarkBlock(event));
    else if ("echo" in event) this.echo(text.trimEnd());
    else for (const block of blocks(text)) this.add(block);
    if (text.length < event.text.length) this.omit();
  }

  private omit(): void {
    this.add(
      element(
        "p",
        { class: "omitted dim" },
        "More is left out here. export and write put it all in a file.",
      ),
    );
  }

  private echo(line: string): void {
    if (!line.startsWith("#")) {
      this.add(statementLine(line.replace(/^> /, "").replaceAll("\n... ", "\n")));
      return;
    }
    const words = line.replace(/^#+ ?/, "");
    if (words && this.comment) {
      this.comment.append(" ", words);
    } else if (words) {
      const paragraph = element("p", { class: "comment" }, words);
      this.add(paragraph);
      this.comment = paragraph;
    } else {
      // an empty comment ends a paragraph, and makes a title of a script's first line
      if (
        this.comment &&
        !this.comment.previousElementSibling?.matches(":not(.statement:first-child)")
      )
        this.comment.classList.add("title");
      this.comment = null;
    }
  }
}

export class Transcript {
  private readonly list = part("entries");
  private readonly scroller = part("transcript");
  private views: EntryView[] = [];
  /** Of the command in progress. A pan meanwhile may add an entry below it. */
  private speaking: EntryView | undefined;
  private following = false;

  constructor(
    session: Session,
    private readonly showPicture: (picture: Picture) => void,
  ) {
    session.listen({
      began: (command) => {
        this.speaking = this.begin(
          command.echo ? "" : (command.shown ?? command.text),
          command.origin,
          command.key,
        );
      },
      // A screen reader should wait for the end of a drag.
      changed: (_state, _command, settled) => {
        this.scroller.ariaBusy = String(!settled);
      },
      said: (events, command) => {
        this.say(events, command);
      },
    });
  }

  /** For the next visit. */
  get entries(): Entry[] {
    return this.views
      .slice(-KEPT_ENTRIES)
      .map(({ entry, characters }) =>
        characters > KEPT_CHARACTERS ? { ...entry, said: [] } : entry,
      );
  }

  restore(entries: Entry[]): void {
    for (const { statement, origin, said } of entries) {
      const view = this.begin(statement, origin);
      for (const event of said) view.say(event);
    }
    requestAnimationFrame(() => {
      this.scroller.scrollTop = this.scroller.scrollHeight;
    });
  }

  begin(statement: string, origin: Command["origin"], key?: string): EntryView {
    if (key !== undefined && this.views.at(-1)?.key === key) this.views.pop()?.node.remove();
    const view = new EntryView(statement, origin, key);
    this.views.push(view);
    if (this.views.length > MOST_ENTRIES) this.views.shift()?.node.remove();
    this.list.append(view.node);
    this.follow();
    return view;
  }

  rewind(): void {
    requestAnimationFrame(() => {
      this.scroller.scrollTop = 0;
    });
  }

  /** Takes out the last entry, if it has this key. */
  withdraw(key: string): void {
    if (this.views.at(-1)?.key === key) this.views.pop()?.node.remove();
  }

  /** A message of the page's own. */
  remark(remark: Remark): void {
    this.begin("", "script").say(remark);
  }

  private say(events: Event[], command: Command): void {
    const view = this.speaking;
    for (const event of events) {
      if (event.event === "picture") view?.addPicture(this.pictureChip(event));
      else if (event.event === "written") view?.add(this.fileChip(event, command));
      else if (event.event !== "progress" && event.event !== "pause") view?.say(event);
    }
    this.follow();
  }

  private pictureChip(picture: Picture): HTMLElement {
    return button(
      { class: "chip", title: "Show this picture again" },
      () => {
        this.showPicture(picture);
      },
      icon("picture"),
      picture.title || "Picture",
    );
  }

  /** Somebody else's script may offer a file, but only the user starts a download. */
  private fileChip(file: Written, command: Command): HTMLElement {
    const save = (): Promise<void> => download(file.name, file.bytes);
    if (command.origin !== "script") void save();
    return button({ class: "chip", title: "Download" }, save, icon("download"), file.name);
  }

  /** To the end, but no further than keeps the beginning of the last entry in view. */
  private follow(): void {
    if (this.following) return;
    this.following = true;
    requestAnimationFrame(() => {
      this.following = false;
      const last = this.views.at(-1)?.node;
      const failed = last?.querySelector(".error");
      const MARGIN = 12;
      if (last)
        this.scroller.scrollTop = failed ? this.scroller.scrollHeight : last.offsetTop - MARGIN;
    });
  }
}
