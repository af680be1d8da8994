#!/usr/bin/env node
// The terminal program's main(), on WebAssembly. It is there for the session tests.
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { setFlagsFromString } from "node:v8";

interface Settings {
  arguments: string[];
  thisProgram: string;
  wasmBinary: Uint8Array;
  preRun: ((program: { ENV: Record<string, string | undefined> }) => void)[];
}

setFlagsFromString("--wasm-lazy-compilation"); // a test uses a small part of the program
const load = createRequire(__filename)("./command.js") as (settings: Settings) => Promise<unknown>;
void load({
  arguments: process.argv.slice(2),
  thisProgram: "trustbox",
  wasmBinary: readFileSync(`${__dirname}/command.wasm`),
  preRun: [({ ENV }) => Object.assign(ENV, process.env)],
});
