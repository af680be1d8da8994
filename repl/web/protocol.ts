// What the page and its worker say to each other. The JSON is written by bridge.c, picture.c and
// state.c, in which null stands for a number that is not finite.

/** The folder in which the session works; bridge.h has it too. */
export const HOME = "/home/trustbox";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface Words {
  event: "text" | "iteration" | "result" | "value";
  text: string;
  /** The text repeats a script's statement or comment. */
  echo?: boolean;
  /** The file that has just been written. */
  file?: string;
}

/** Lines and columns count from 1, and in characters. */
export interface Place {
  source: string | null;
  line: number;
  column: number;
  length: number;
  excerpt: string;
}

export interface Remark extends Partial<Place> {
  event: "note" | "warning" | "error";
  text: string;
}

export interface Progress {
  event: "progress";
  text?: string;
}

/** A script has stopped at this `pause`. */
export interface Pause extends Place {
  event: "pause";
}

export interface Written {
  event: "written";
  name: string;
  bytes: Bytes;
}

export interface Size {
  width: number;
  height: number;
}

export interface Frame extends Size {
  left: number;
  top: number;
}

export interface Axis {
  name: string;
  low: number;
  high: number;
}

export interface Panel {
  x: Axis;
  y: Axis;
  frame: Frame;
  /** Have both axes one scale? */
  proportional: boolean;
  /** Where each iteration starts, from 0 to 1 across and up the frame. */
  iterates: [number | null, number | null][];
}

/** `background`, `foreground`, `axes`, `sample` and `file` are SVG, with all text escaped. */
export interface Picture extends Size {
  event: "picture";
  picture: string;
  title: string;
  note: string;
  /** The words after `with`. */
  extras: string;
  /** Are its axes linear, and its title and labels the program's own? */
  plain: boolean;
  panels: Panel[];
  legend: { label: string; sample: string; background: boolean }[];
  background: string;
  foreground: string;
  axes: string;
  /** The picture as a file of its own, if a statement of the user's drew it. */
  file?: string;
}

export type Event = Words | Remark | Progress | Pause | Written | Picture;

export interface Option {
  name: string;
  value: string;
  /** The value in force, where the method chooses it. */
  resolved: string;
  choices: string[];
  help: string;
}

export interface Variable {
  name: string;
  lower: number | null;
  upper: number | null;
  start: number | null;
  /** How far the first trust region reaches along it; null if there is no region. */
  reach: number | null;
}

export interface Run {
  iterations: number;
  finished: boolean;
  searchesLine: boolean;
  status: string;
  /** f and the point at which the run stands. */
  standing: string;
  seconds: number;
  /** The iteration that was last looked at, or 0 for the whole run. */
  inspected: number;
  firstRadius: number | null;
  firstValue: number | null;
  heading: string;
  /** Of a long run, only some. */
  rows: { k: number; text: string }[];
  end: string;
}

export interface State {
  /** The problem and the changed options, as statements. */
  problem: string;
  /** The same, with the start that a search has found. */
  script: string;
  objective: string | null;
  fit: boolean;
  /** Where a sweep or a fit by groups has taken the place of the run: the word for its picture. */
  manyRuns: string | null;
  /** The whole paths of those that the data were read from. */
  dataFiles: string[];
  options: Option[];
  /** How many variables are free, and the first of them. */
  size: number;
  variables: Variable[];
  /** Of a small problem there is one even before the first step. */
  run: Run | null;
  /** Why a small problem has none. */
  obstacle: string | null;
}

export interface Script {
  text: string;
  /** Stands for the text in messages. What was typed at the prompt has none. */
  name?: string;
  echo?: boolean;
  /** One `undo` takes all of it back. */
  whole?: boolean;
  /** It turns from one iteration to the whole run. */
  overview?: boolean;
}

export interface Outcome {
  ok: boolean;
  state: State;
  /** What is left of a script that has paused. */
  rest?: Script;
}

export interface Sheet extends Size {
  /** The frame is the same whatever it shows, so that several pictures can lie on each other. */
  fixed: boolean;
  background: boolean;
}

export interface Completions {
  start: number;
  words: string[];
}

/** Each is a function of the worker. `run` and `rehearse` also send events as they go. */
export interface Requests {
  open(program: string, samples: Record<string, string>): Promise<void>;
  store(name: string, bytes: Bytes): void;
  run(script: Script, sheet: Size): Outcome;
  /** As `run`, in a copy of the session that lasts until the next `run` or `rehearse`. */
  rehearse(script: Script, sheet: Size): Outcome;
  /** The picture of a `plot` statement, or why there is none. */
  draw(statement: string, sheet: Sheet): Picture | Remark;
  complete(line: string): Completions;
  isUnfinished(text: string): boolean;
}

export interface Request {
  id: number;
  name: keyof Requests;
  parameters: unknown[];
}

export type Reply =
  | { id: number; events: Event[] }
  | { id: number; value: unknown }
  | { id: number; failure: string };
