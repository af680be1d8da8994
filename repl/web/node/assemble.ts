// Puts the page together: the program, the scripts, the styles, the fonts and the licences in one file.
//
//   assemble VERSION BUILD-FOLDER PAGE     run in repl/web
import { build, type BuildOptions, buildSync } from "esbuild";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { gzipSync } from "node:zlib";
import { licences } from "./licences";

const [version = "", built = "", page = ""] = process.argv.slice(2);
const TOP = "../..";
const BUNDLE = {
  bundle: true,
  minify: true,
  write: false,
  target: "es2022",
  legalComments: "none",
} satisfies BuildOptions;

const text = (path: string): string => readFileSync(path, "utf8");
const packed = (content: Buffer | string): string =>
  gzipSync(content, { level: 9 }).toString("base64");
const escaped = (words: string): string => words.replace(/[&<>"]/g, (c) => `&#${c.charCodeAt(0)};`);

function filesBelow(folder: string): string[] {
  return readdirSync(folder)
    .sort()
    .map((name) => join(folder, name))
    .flatMap((path) => (statSync(path).isDirectory() ? filesBelow(path) : path));
}

function bundled(entry: string, more: BuildOptions): string {
  return buildSync({ ...BUNDLE, ...more, entryPoints: [entry] }).outputFiles?.[0]?.text ?? "";
}

async function pageScript(): Promise<string> {
  const samples = filesBelow(join(TOP, "samples")).filter((path) =>
    /\.(tb|csv|txt|dat)$/.test(path),
  );
  const contents = JSON.stringify({
    workerSource: bundled("worker/worker.ts", {
      alias: { "trustbox-program": join(built, "program.js") },
    }),
    samples: Object.fromEntries(samples.map((path) => [relative(TOP, path), text(path)])),
    examples: filesBelow("examples").map(text),
  });
  const {
    outputFiles: [script],
  } = await build({
    ...BUNDLE,
    entryPoints: ["page/main.ts"],
    plugins: [
      {
        name: "built",
        setup(bundler) {
          bundler.onResolve({ filter: /^trustbox-built$/ }, ({ path }) => ({
            path,
            namespace: "built",
          }));
          bundler.onLoad({ filter: /./, namespace: "built" }, () => ({ contents, loader: "json" }));
        },
      },
    ],
  });
  return script?.text ?? ""; // esbuild has escaped any </script in it
}

/** Whoever hands the page out owes its users the source, and says with TRUSTBOX_SOURCE where it is. */
function sourceWords(): string {
  let commit = "";
  try {
    commit = `, commit ${execFileSync("git", ["describe", "--always", "--dirty"], { encoding: "utf8", stdio: "pipe" }).trim()}`;
  } catch {
    // a source archive has no history
  }
  const place = process.env.TRUSTBOX_SOURCE;
  return (
    `It was built by ./bootstrap web from the source of trustbox ${version}${commit}, which ` +
    `${place ? `is at ${place}` : "whoever gave you this page must offer you"}. The libraries' sources are the ` +
    "Debian and npm packages that are named below."
  );
}

const script = await pageScript();
const parts: Record<string, string> = {
  version,
  script,
  // No request of any kind: what is allowed lies within the page.
  policy:
    `default-src 'none'; script-src 'sha256-${createHash("sha256").update(script).digest("base64")}' ` +
    "'wasm-unsafe-eval'; worker-src blob:; style-src 'unsafe-inline'; font-src data:; img-src data: blob:; " +
    "base-uri 'none'; form-action 'none'",
  style: bundled("style/main.css", { loader: { ".woff2": "dataurl" } }),
  program: packed(readFileSync(join(built, "program.wasm"))),
  licences: packed(licences(TOP, join(built, "sources"))),
  source: escaped(sourceWords()),
};
writeFileSync(
  page,
  text("index.html").replace(/\{\{(\w+)\}\}/g, (_, name: string) => {
    if (parts[name] === undefined) throw new Error(`index.html asks for ${name}`);
    return parts[name];
  }),
);
