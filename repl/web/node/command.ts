#!/usr/bin/env node
// The terminal program's main(), on WebAssembly, for the session tests.
//
// Starting Node and compiling take far longer than most tests do. So with the one argument
// --resident, it reads a job from each line of its input, runs that in a fresh instance of the
// program, and answers with a line that has the exit status.
import { closeSync, openSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";

interface Job {
  arguments: string[];
  environment: Record<string, string | undefined>;
}

interface ResidentJob extends Job {
  folder: string;
  /** The files that stand for standard input, output and error. */
  streams: string[];
}

interface Program {
  ENV: Job["environment"];
  FS: { streams: ({ nfd: number; tty: boolean } | null)[] };
  callMain(all: string[]): void;
}

/** As a shell reports an abort. */
const CRASHED = 134;

const load = createRequire(__filename)("./command.js") as (settings: object) => Promise<Program>;
const compiled = new WebAssembly.Module(readFileSync(`${__dirname}/command.wasm`));

async function run(job: Job, descriptors: number[]): Promise<number> {
  let status = CRASHED;
  const program = await load({
    thisProgram: "trustbox",
    noInitialRun: true,
    instantiateWasm(
      imports: WebAssembly.Imports,
      receive: (instance: WebAssembly.Instance) => void,
    ) {
      void WebAssembly.instantiate(compiled, imports).then(receive);
      return {};
    },
    preRun: [({ ENV }: Program) => Object.assign(ENV, job.environment)],
    onExit: (code: number) => {
      status = code;
    },
    quit: (_code: number, cause: unknown) => {
      throw cause;
    },
  });
  descriptors.forEach((nfd, k) => Object.assign(program.FS.streams[k] ?? {}, { nfd, tty: false }));
  try {
    program.callMain(job.arguments);
  } catch (cause) {
    if (status === CRASHED) console.error(cause);
  }
  for (const stream of program.FS.streams) if (stream) closeSync(stream.nfd); // what a crash has left open
  return status;
}

async function serve(): Promise<void> {
  for await (const line of createInterface({ input: process.stdin })) {
    const job = JSON.parse(line) as ResidentJob;
    const descriptors = job.streams.map((path, k) => openSync(path, k === 0 ? "r" : "w"));
    process.chdir(job.folder);
    const status = await run(job, descriptors);
    console.log(String(status));
  }
}

const given = process.argv.slice(2);
if (given[0] === "--resident") void serve();
else
  void run({ arguments: given, environment: process.env }, [0, 1, 2]).then((status) =>
    process.exit(status),
  );
