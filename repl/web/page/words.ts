// The program's text, as elements. bridge.c chooses the codes for its colours and paragraphs.
import type { Remark } from "../protocol";
import { element } from "./dom";

const ESCAPE = "\x1b";
const PARAGRAPH = `${ESCAPE}[pm`;
const CLASS_OF_CODE: Record<string, string> = {
  "[1": "bold",
  "[2": "dim",
  "[31": "bad",
  "[32": "good",
  "[33": "doubtful",
};

/** A lone line that begins with a capital, and has no columns. */
const SENTENCE = /^[A-Z][a-z]+:?( \S+)+$/;

/** A colour lasts until the next code, which may be on a later line. */
class Painter {
  private colour: string | undefined;

  paint(text: string): (Node | string)[] {
    return text.split(ESCAPE).flatMap((piece, k) => {
      const end = k > 0 ? piece.indexOf("m") : -1;
      if (k > 0 && piece.slice(0, end) !== "[p") this.colour = CLASS_OF_CODE[piece.slice(0, end)];
      const words = piece.slice(end + 1);
      if (!words) return [];
      return this.colour ? element("span", { class: this.colour }, words) : words;
    });
  }
}

export function painted(text: string): (Node | string)[] {
  return new Painter().paint(text);
}

/** Paragraphs flow to the width that there is. All else keeps its columns. */
export function blocks(text: string): HTMLElement[] {
  const painter = new Painter();
  const made: HTMLElement[] = [];
  for (const line of text.replace(/\n+$/, "").split("\n")) {
    const at = line.indexOf(PARAGRAPH);
    const last = made.at(-1);
    if (at < 0 && last instanceof HTMLPreElement) {
      last.append("\n", ...painter.paint(line));
    } else if (at < 0) {
      if (line) made.push(element("pre", {}, ...painter.paint(line)));
    } else {
      const lead = element("code", {}, ...painter.paint(line.slice(0, at)));
      const prose = element("span", {}, ...painter.paint(line.slice(at)));
      made.push(
        lead.textContent ? element("p", { class: "led" }, lead, prose) : element("p", {}, prose),
      );
    }
  }
  return made.map((block) =>
    block instanceof HTMLPreElement && SENTENCE.test(block.textContent)
      ? element("p", {}, ...block.childNodes)
      : block,
  );
}

/** With the line that it points at, and the cause marked. */
export function remarkBlock(remark: Remark): HTMLElement {
  const made = element(
    "div",
    { class: `remark ${remark.event}` },
    element("p", {}, element("strong", {}, remark.event), " ", remark.text),
  );
  if (remark.excerpt === undefined) return made;
  const characters = Array.from(remark.excerpt);
  const from = (remark.column ?? 1) - 1,
    to = from + Math.max(remark.length ?? 1, 1);
  const CONTEXT = 120; // characters on each side; a line may have millions
  const excerpt = (start: number, end: number): string =>
    characters.slice(Math.max(start, 0), end).join("");
  made.append(
    element(
      "pre",
      {},
      remark.source
        ? element("span", { class: "dim" }, `${remark.source}:${remark.line ?? 1}  `)
        : "",
      excerpt(from - CONTEXT, from),
      element("mark", {}, excerpt(from, Math.min(to, from + CONTEXT)) || " "),
      excerpt(to, to + CONTEXT),
    ),
  );
  return made;
}
