// The licences of all that goes into the page, from the packages themselves.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const text = (path: string): string => readFileSync(path, "utf8");

function section(title: string, body: string): string {
  return `${"=".repeat(72)}\n${title}\n${"=".repeat(72)}\n\n${body.trim()}\n\n`;
}

function debianSections(sources: string): string[] {
  const folders = readdirSync(sources)
    .map((name) => join(sources, name, "debian"))
    .filter(existsSync);
  return [
    ...folders.map((folder) =>
      section(
        `Debian's source package ${text(join(folder, "changelog")).split(")")[0] ?? ""})`,
        text(join(folder, "copyright")),
      ),
    ),
    section("Debian's emscripten, with its C library", text("/usr/share/doc/emscripten/copyright")),
  ];
}

/** Those that the page uses, and not the tools that build it. */
function npmSections(): string[] {
  const { packages } = JSON.parse(text("package-lock.json")) as {
    packages: Record<string, { version: string; dev?: boolean }>;
  };
  return Object.entries(packages)
    .filter(([folder, { dev }]) => folder && !dev)
    .map(([folder, { version }]) => {
      const file = readdirSync(folder).find((name) => /^licen[cs]e/i.test(name));
      if (!file) throw new Error(`${folder} has no licence`);
      return section(
        `npm's ${folder.replace("node_modules/", "")} ${version}`,
        text(join(folder, file)),
      );
    });
}

export function licences(top: string, sources: string): string {
  const own = [
    section("trustbox", text(join(top, "COPYING"))),
    ...debianSections(sources),
    ...npmSections(),
  ].join("");
  // Debian's notices point to these, and the reader may have no Debian.
  const cited = [...new Set(own.match(/\/usr\/share\/common-licenses\/[\w.-]*\w/g))].filter(
    existsSync,
  );
  return own + cited.map((path) => section(path, text(path))).join("");
}
