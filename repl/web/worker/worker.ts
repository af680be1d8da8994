// Runs the C program, off the page's thread. bridge.h describes the functions that it calls.
import load, { type Program } from "trustbox-program";
import { unpack } from "../packing";
import { HOME } from "../protocol";
import type {
  Bytes,
  Completions,
  Event,
  Outcome,
  Pause,
  Picture,
  Remark,
  Reply,
  Request,
  Requests,
  Script,
  Size,
  State,
} from "../protocol";

/** A command's first events go out at once, since long work may follow each. A flood of them goes
    in batches, so many milliseconds apart. */
const SENT_SINGLY = 50;
const BATCH_INTERVAL = 50;

let program: Program;
let receive: (event: Event) => void;
let currentId = 0;
/** The program writes to standard error only as it dies. */
let lastWords = "";

function reply(message: Reply): void {
  postMessage(message);
}

/** Texts may be far too long for the stack, where ccall would put them. */
function withText<T>(text: string, use: (pointer: number) => T): T {
  const pointer = program.allocateUTF8(text);
  const result = use(pointer);
  program._free(pointer);
  return result;
}

function store(name: string, content: Bytes | string): void {
  const path = `${HOME}/${name}`;
  program.FS.mkdirTree(path.slice(0, path.lastIndexOf("/")));
  program.FS.writeFile(path, content);
}

/** With what came before blanked out, so that messages keep their lines and columns. */
function restAfter(pause: Pause, script: Script): Script {
  const name = pause.source ?? "";
  const text =
    name === script.name ? script.text : new TextDecoder().decode(program.FS.readFile(name));
  const [line = "", ...later] = text.split(/\r\n?|\n/).slice(pause.line - 1);
  const done = pause.column - 1 + pause.length;
  const first = (" ".repeat(done) + Array.from(line).slice(done).join("")).trimEnd();
  return { name, echo: true, text: "\n".repeat(pause.line - 1) + [first, ...later].join("\n") };
}

function perform(script: Script, sheet: Size, rehearsal: boolean): Outcome {
  let batch: Event[] = [];
  let sentAt = 0;
  let count = 0;
  let rest: Script | undefined;
  const flush = (): void => {
    if (batch.length > 0) reply({ id: currentId, events: batch });
    batch = [];
    sentAt = performance.now();
  };
  receive = (event) => {
    if (event.event === "pause") rest = restAfter(event, script);
    else if (event.event === "text" && event.file !== undefined)
      batch.push({ event: "written", name: event.file, bytes: program.FS.readFile(event.file) });
    else batch.push(event);
    if (++count <= SENT_SINGLY || performance.now() - sentAt > BATCH_INTERVAL) flush();
  };
  program.ccall("bridge_set_sheet", null, [], [sheet.width, sheet.height, false, true]);
  if (script.overview) program.ccall("bridge_overview", null, [], []);
  const flags = [script.echo ?? false, script.whole ?? false, rehearsal];
  const ok = withText(script.text, (text) =>
    program.ccall("bridge_run", "boolean", ["string"], [script.name ?? null, text, ...flags]),
  );
  flush();
  const state = JSON.parse(program.ccall("bridge_state", "string", [], [])) as State;
  return rest ? { ok: true, state, rest } : { ok, state };
}

/** In the folder that the line's last word names, if any. */
function fileNames(typed: string): string[] {
  const folder = typed.slice(0, typed.lastIndexOf("/") + 1);
  try {
    return program.FS.readdir(folder || ".")
      .filter((name) => !name.startsWith("."))
      .map((name) => folder + name)
      .filter((path) => path.startsWith(typed));
  } catch {
    return []; // there is no such folder
  }
}

const requests: Requests = {
  async open(packed, samples) {
    program = await load({
      wasmBinary: await unpack(packed),
      locateFile: (name) => name,
      printErr: (line) => {
        lastWords ||= line;
      },
    });
    for (const [name, text] of Object.entries(samples)) store(name, text);
    program.FS.chdir(HOME);
    const sink = program.addFunction((json) => {
      receive(JSON.parse(program.UTF8ToString(json)) as Event);
    }, "vi");
    program.ccall("bridge_open", null, [], [sink]);
  },

  store,
  run: (script, sheet) => perform(script, sheet, false),
  rehearse: (script, sheet) => perform(script, sheet, true),

  draw(statement, { width, height, fixed, background }) {
    let drawn: Picture | Remark = { event: "error", text: "there is nothing to draw" };
    receive = (event) => {
      if (event.event === "picture" || event.event === "error") drawn = event;
    };
    program.ccall("bridge_set_sheet", null, [], [width, height, fixed, background]);
    withText(statement, (text) => {
      program.ccall("bridge_draw", null, [], [text]);
    });
    return drawn;
  },

  complete(line) {
    const json = withText(line, (text) => program.ccall("bridge_complete", "string", [], [text]));
    const { start, words, file } = JSON.parse(json) as Completions & { file: boolean };
    return {
      start,
      words: [...words, ...(file ? fileNames(Array.from(line).slice(start).join("")) : [])],
    };
  },

  isUnfinished: (text) =>
    withText(text, (pointer) => program.ccall("core_is_unfinished", "boolean", [], [pointer])),
};

function describeFailure(error: unknown): string {
  const words = lastWords || (error instanceof Error ? error.message : String(error));
  return /memory|allocat/i.test(words)
    ? "the browser has no more memory for this"
    : `the program failed (${words})`;
}

async function answer({ id, name, parameters }: Request): Promise<void> {
  currentId = id;
  try {
    reply({ id, value: await (requests[name] as (...all: unknown[]) => unknown)(...parameters) });
  } catch (error) {
    reply({ id, failure: describeFailure(error) });
  }
}

let queue = Promise.resolve();
addEventListener("message", (message: MessageEvent<Request>) => {
  queue = queue.then(() => answer(message.data));
});
