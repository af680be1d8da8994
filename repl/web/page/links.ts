// Links that carry a script. Those that have been handed out must always open, so a form is never
// changed; a new one gets a new word.
//
//   #script=TEXT   the script, percent-encoded
//   #packed=DATA   gzip in base 64 of: a line of JSON, {"script": TEXT, "files": [[NAME, SIZE], ...]},
//                  and then the bytes of those files
import { pack, unpack } from "../packing";
import type { Bytes } from "../protocol";

export interface Handout {
  script: string;
  files: Map<string, Bytes>;
}

/** Its message is for the user. */
export class BadLink extends Error {}

/** Characters. Safari takes no more than about 80,000. */
const LONGEST = 64_000;
/** A link up to this length is left readable, and survives mail and chat. */
export const COMFORTABLE = 2000;
const MOST_UNPACKED = 16 << 20;

const DAMAGED = "This link is damaged, perhaps cut short on its way. Ask for it again.";

function tooLong(length: number): BadLink {
  return new BadLink(
    `This link is too long: it has ${length.toLocaleString("en")} characters, and the limit is ` +
      `${LONGEST.toLocaleString("en")}. Hand the session and its data over as files instead.`,
  );
}

/** The part from # on. */
export async function fragmentOf({ script, files }: Handout): Promise<string> {
  // Mail and chat programs end a link at some of the characters that the standard leaves alone.
  const escaped = encodeURIComponent(script).replace(
    /[()*!'.]/g,
    (c) => `%${c.charCodeAt(0).toString(16).toUpperCase()}`,
  );
  if (files.size === 0 && escaped.length <= COMFORTABLE) return `#script=${escaped}`;
  const heading = JSON.stringify({
    script,
    files: [...files].map(([name, bytes]) => [name, bytes.length]),
  });
  const content = new Blob([heading, "\n", ...files.values()]);
  const fragment = `#packed=${await pack(content)}`;
  if (fragment.length > LONGEST) throw tooLong(fragment.length);
  if (content.size > MOST_UNPACKED)
    throw new BadLink("The data are too large for a link. Hand them over as files instead.");
  return fragment;
}

/** A name that a statement can hold in quotes, and that stays in the page's one folder. */
export function fileName(name: string): string {
  return name.replace(/["/\\*?[\]\p{Cc}]/gu, "_").replace(/^(\.*|samples|-)$/, "_$1");
}

function readPacked(bytes: Bytes): Handout {
  let at = bytes.indexOf("\n".charCodeAt(0)) + 1;
  const heading = JSON.parse(new TextDecoder().decode(bytes.subarray(0, at))) as {
    script: unknown;
    files: unknown[][];
  };
  const files = new Map<string, Bytes>();
  for (const [name, size] of heading.files) {
    if (typeof name !== "string" || typeof size !== "number" || !Number.isInteger(size) || size < 0)
      throw new BadLink(DAMAGED);
    files.set(fileName(name), bytes.slice(at, (at += size)));
  }
  if (typeof heading.script !== "string" || at !== bytes.length) throw new BadLink(DAMAGED);
  return { script: heading.script, files };
}

/** Null if the address has no fragment. */
export async function handoutOf(fragment: string): Promise<Handout | null> {
  if (fragment.length <= 1) return null;
  if (fragment.length > LONGEST) throw tooLong(fragment.length);
  const [, form, content = ""] = /^#(script|packed)=(.*)$/s.exec(fragment) ?? [];
  if (!form)
    throw new BadLink(
      "This link is not one that this page knows. It may be damaged, or be meant for a newer trustbox.",
    );
  try {
    return form === "script"
      ? { script: decodeURIComponent(content), files: new Map() }
      : readPacked(await unpack(content, MOST_UNPACKED));
  } catch (error) {
    throw new BadLink(
      error instanceof RangeError
        ? "This link holds more than the 16 MB that a link may."
        : DAMAGED,
    );
  }
}
