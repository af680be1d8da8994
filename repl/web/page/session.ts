// The session as the page sees it: statements go in, one at a time, and every part of the page
// hears what comes of them. It outlives its worker.
import type {
  Bytes,
  Completions,
  Event,
  Outcome,
  Picture,
  Remark,
  Script,
  Sheet,
  Size,
  State,
} from "../protocol";
import { Engine, Lost } from "./engine";

export interface Command extends Script {
  /** A script came from a link or a lesson, and so not from the user's own hand. */
  origin: "typed" | "gesture" | "script";
  /** In the transcript, it takes the place of the entry before it, if that has the same key. */
  key?: string;
  /** What the transcript shows of it, if not all. */
  shown?: string;
  /** It leaves f and the constraints as they are drawn. */
  keepsBackground?: boolean;
}

export interface Listener {
  began?(command: Command): void;
  said?(events: Event[], command: Command): void;
  /** `settled` is false after a rehearsal. The next command waits for the promise. */
  changed?(state: State, command: Command, settled: boolean): void | Promise<void>;
  /** Comes before all else that a rehearsal tells. */
  rehearsed?(state: State): Promise<void>;
  busy?(busy: boolean): void;
}

/** A run that took longer than so many seconds is not made again unasked. */
const QUICK_SECONDS = 2;

const NOTHING: State = {
  problem: "",
  script: "",
  objective: null,
  fit: false,
  manyRuns: null,
  dataFiles: [],
  options: [],
  size: 0,
  variables: [],
  run: null,
  obstacle: null,
};

export function hasMoved({ run }: State): boolean {
  return run !== null && (run.finished || run.iterations > 0);
}

export function isQuick({ run }: State): boolean {
  return run !== null && run.seconds < QUICK_SECONDS;
}

/** The statement that takes a new run as far as this one has come. */
export function rerun({ run }: State): string {
  return run && !run.finished && run.iterations > 0 ? `step ${run.iterations}` : "solve";
}

/** The script that brings a state back. */
export function revival(state: State): string {
  return state.script + (hasMoved(state) && isQuick(state) ? rerun(state) : "");
}

export class Session {
  /** As the last command left it. */
  state = NOTHING;
  /** What is left of a lesson that has paused. */
  rest: Script | undefined;
  /** Those that the user has given, and the scripts and tables that the session has written. */
  readonly files = new Map<string, Bytes>();
  /** The room for a picture. */
  sheet = (): Size => ({ width: 1200, height: 800 });

  private readonly listeners: Listener[] = [];
  private engine = this.newEngine();
  private queue: Promise<unknown> = Promise.resolve();
  /** Counts the stops, each of which also drops the commands that were waiting. */
  private stops = 0;

  get ready(): Promise<void> {
    return this.engine.ready;
  }

  listen(listener: Listener): void {
    this.listeners.push(listener);
  }

  /** Resolves to whether it ran without an error. */
  run(command: Command): Promise<boolean> {
    return this.enqueue(() => this.perform(command), false);
  }

  /** Shows what would come of a command, and changes nothing. */
  rehearse(command: Command): Promise<boolean> {
    return this.enqueue(() => this.performInCopy(command), false);
  }

  /** One undoable statement that a click, a key or a drag stands for. */
  gesture(text: string, more: Partial<Command> = {}): Promise<boolean> {
    return this.run({ text, origin: "gesture", whole: true, ...more });
  }

  /** Goes on with the lesson. */
  resume(): Promise<boolean> {
    const rest = this.rest;
    this.rest = undefined;
    return rest ? this.run({ ...rest, origin: "script" }) : Promise.resolve(false);
  }

  /** Runs a script without a word, to bring back earlier work. Returns its error, if any. */
  async revive(text: string): Promise<Remark | undefined> {
    return this.enqueue(async () => {
      const { error, outcome } = await this.quietly("run", text);
      if (outcome) await this.settle(outcome.state, { text: "", origin: "script" }, true);
      return error;
    }, undefined);
  }

  /** The error that a script would end in, if any. */
  async check(text: string): Promise<Remark | undefined> {
    return this.enqueue(async () => {
      const { error } = await this.quietly("rehearse", text);
      await this.quietly("run", ""); // which ends the rehearsal
      return error;
    }, undefined);
  }

  store(name: string, bytes: Bytes): void {
    this.files.set(name, bytes);
    void this.survive(
      (engine) => engine.ask("store", [name, bytes]),
      () => undefined,
    );
  }

  draw(statement: string, sheet: Sheet): Promise<Picture | Remark> {
    return this.survive(
      (engine) => engine.ask("draw", [statement, sheet]),
      (text) => ({ event: "error", text }),
    );
  }

  complete(line: string): Promise<Completions> {
    return this.survive(
      (engine) => engine.ask("complete", [line]),
      () => ({ start: 0, words: [] }),
    );
  }

  isUnfinished(text: string): Promise<boolean> {
    return this.survive(
      (engine) => engine.ask("isUnfinished", [text]),
      () => false,
    );
  }

  stop(): void {
    this.stops++;
    this.rest = undefined;
    this.engine.end("stopped");
    this.replace(this.engine);
  }

  private newEngine(): Engine {
    const engine = new Engine((busy) => {
      for (const listener of this.listeners) listener.busy?.(busy);
    });
    engine.ready.catch(() => undefined); // every later request reports it
    return engine;
  }

  /** A new worker, with the files and the problem as the last whole command left them. */
  private replace(lost: Engine): void {
    if (lost !== this.engine) return;
    this.engine = this.newEngine();
    const requests = [...this.files].map(([name, bytes]) =>
      this.engine.ask("store", [name, bytes]),
    );
    const revived = this.engine.ask("run", [
      { text: revival(this.state), name: "problem" },
      this.sheet(),
    ]);
    void Promise.allSettled([...requests, revived]);
  }

  private async survive<T>(
    request: (engine: Engine) => Promise<T>,
    otherwise: (reason: string) => T,
  ): Promise<T> {
    const engine = this.engine;
    try {
      return await request(engine);
    } catch (error) {
      if (!(error instanceof Lost)) throw error;
      this.replace(engine);
      return otherwise(error.message);
    }
  }

  /** `dropped` is the result if a stop comes first. */
  private enqueue<T>(job: () => Promise<T>, dropped: T): Promise<T> {
    const stops = this.stops;
    const done = this.queue.then(() => (stops === this.stops ? job() : dropped));
    this.queue = done.catch(reportError);
    return done;
  }

  private async quietly(
    how: "run" | "rehearse",
    text: string,
  ): Promise<{ error: Remark | undefined; outcome: Outcome | null }> {
    let error: Remark | undefined;
    const listen = (events: Event[]): void => {
      for (const event of events) if (event.event === "error") error = event;
    };
    const outcome = await this.survive<Outcome | null>(
      (engine) => engine.ask(how, [{ text, name: "problem" }, this.sheet()], listen),
      (reason) => {
        listen([{ event: "error", text: reason }]);
        return null;
      },
    );
    return { error, outcome };
  }

  private say(events: Event[], command: Command): void {
    for (const event of events)
      if (event.event === "written" && /^[^/]*\.(tb|csv)$/i.test(event.name))
        this.files.set(event.name, event.bytes);
    for (const listener of this.listeners) listener.said?.(events, command);
  }

  /** If the worker is lost, `listen` hears why, and the outcome has the state that was brought back. */
  private async attempt(
    how: "run" | "rehearse",
    command: Command,
    listen: (events: Event[]) => void,
  ): Promise<Outcome> {
    const outcome = await this.survive<Outcome | null>(
      (engine) => engine.ask(how, [command, this.sheet()], listen),
      (reason) => {
        listen([{ event: "error", text: `${reason}; the problem is as it was` }]);
        return null;
      },
    );
    return (
      outcome ?? { ok: false, state: (await this.quietly("run", "")).outcome?.state ?? this.state }
    );
  }

  private async perform(command: Command): Promise<boolean> {
    for (const listener of this.listeners) listener.began?.(command);
    const { ok, state, rest } = await this.attempt("run", command, (events) => {
      this.say(events, command);
    });
    this.rest = rest ?? this.rest;
    await this.settle(state, command, true);
    return ok;
  }

  /** The words wait for the picture, so that the browser lays the page out once for each move. */
  private async performInCopy(command: Command): Promise<boolean> {
    const said: Event[] = [];
    const { ok, state } = await this.attempt("rehearse", command, (events) => said.push(...events));
    for (const listener of this.listeners) await listener.rehearsed?.(state);
    for (const listener of this.listeners) listener.began?.(command);
    this.say(said, command);
    await this.settle(state, command, false);
    return ok;
  }

  private async settle(state: State, command: Command, settled: boolean): Promise<void> {
    if (settled) this.state = state;
    await Promise.all(
      this.listeners.map(async (listener) => listener.changed?.(state, command, settled)),
    );
  }
}
