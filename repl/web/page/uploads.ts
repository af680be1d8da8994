// Files that the user drops, picks or pastes. They never leave the browser.
import { examples } from "trustbox-built";
import { byId, isTyping, onClick, part } from "./dom";
import { fileName } from "./links";
import type { Session } from "./session";
import { announce } from "./visit";

/** Bytes. A file is held three times over: here, in the worker, and in the browser's storage. */
const LARGEST = 256 << 20;

/** What a spreadsheet copies: lines with tabs between their cells. No script looks like that. */
function isCells(text: string): boolean {
  const lines = text.trim().split("\n");
  return lines.length > 1 && lines.every((line) => /\S\t/.test(line) && !/[=#]/.test(line));
}

/** An example's variables and options would only be in the way of the user's own data. */
function showsExample({ state: { objective } }: Session): boolean {
  return objective !== null && examples.some((example) => example.includes(` ${objective}\n`));
}

async function take(session: Session, files: File[]): Promise<void> {
  const names: string[] = [];
  for (const file of files) {
    const content = file.size <= LARGEST && (await file.arrayBuffer().catch(() => false as const));
    if (!content) {
      announce(
        file.size > LARGEST
          ? `${file.name} is larger than the 256 MB that the page takes.`
          : `${file.name} cannot be read. Is it a folder?`,
        "error",
      );
      return;
    }
    names.push(fileName(file.name));
    session.store(fileName(file.name), new Uint8Array(content));
  }
  const quoted = (name: string): string => `"${name}"`;
  const scripts = names.filter((name) => /\.tb$/i.test(name)).map(quoted);
  if (scripts.length > 0)
    await session.run({ text: scripts.map((name) => `load ${name}`).join("; "), origin: "script" });
  else if (names.length > 0)
    await session.gesture(
      `${showsExample(session) ? "reset; " : ""}data ${names.map(quoted).join(", ")}`,
    );
}

/** Under a name of its own, so that `undo` and saved scripts still find what was pasted before. */
function pasted(session: Session, text: string): File {
  let name = "pasted.txt";
  for (let k = 2; session.files.has(name); k++) name = `pasted-${k}.txt`;
  return new File([text], name);
}

export function enableUploads(session: Session): void {
  const dialog = byId("open-dialog", HTMLDialogElement),
    picker = byId("picker", HTMLInputElement);
  const cells = byId("cells", HTMLTextAreaElement);
  const open = (files: File[]): void => {
    dialog.close();
    void take(session, files);
  };

  onClick("pick", () => {
    picker.click();
  });
  picker.addEventListener("change", () => {
    open([...(picker.files ?? [])]);
    picker.value = "";
  });
  onClick("use-cells", () => {
    if (cells.value.trim()) open([pasted(session, cells.value)]);
    else cells.focus();
    cells.value = "";
  });

  addEventListener(
    "paste",
    (event) => {
      const text = event.clipboardData?.getData("text/plain") ?? "",
        files = [...(event.clipboardData?.files ?? [])];
      const isData = isTyping(event) ? isCells(text) : text.trim().includes("\n");
      if (event.target === cells || (!isData && (text !== "" || files.length === 0))) return;
      event.preventDefault();
      event.stopPropagation();
      open(isData ? [pasted(session, text)] : files);
    },
    { capture: true },
  );

  const hasFiles = (event: DragEvent): boolean =>
    event.dataTransfer?.types.includes("Files") ?? false;
  addEventListener("dragover", (event) => {
    if (!hasFiles(event)) return;
    event.preventDefault();
    part("drop").hidden = false;
  });
  part("drop").addEventListener("dragleave", () => {
    part("drop").hidden = true;
  });
  addEventListener(
    "drop",
    (event) => {
      part("drop").hidden = true;
      if (!hasFiles(event)) return;
      event.preventDefault();
      event.stopPropagation();
      open([...(event.dataTransfer?.files ?? [])]);
    },
    { capture: true },
  );
}
