// What the buttons at the top open: examples and lessons, earlier work, downloads, the link, the licences.
import { examples, samples } from "trustbox-built";
import { unpack } from "../packing";
import { HOME } from "../protocol";
import { button, byId, element, Latest, onClick, part } from "./dom";
import { download } from "./downloads";
import { BadLink, COMFORTABLE, fragmentOf } from "./links";
import { hasMoved, rerun, type Session } from "./session";
import type { Stage } from "./stage";
import { listWork, OWN } from "./storage";
import { statementsOf, switchTo, type Visit } from "./visit";

/** The first screen offers so many examples by name. */
const OFFERED_FIRST = 4;

function closeDialog(): void {
  document.querySelector<HTMLDialogElement>("dialog[open]")?.close();
}

/** `prepare` fills it, each time that it opens. */
function dialogBehind(opener: string, id: string, prepare: () => unknown = () => undefined): void {
  const dialog = byId(id, HTMLDialogElement);
  onClick(opener, () => {
    prepare();
    dialog.showModal();
  });
  dialog.addEventListener("click", (event) => {
    if (event.target === dialog) dialog.close();
  }); // on the backdrop
}

function choice(
  title: string,
  detail: string,
  action: () => unknown,
  attributes = {},
): HTMLButtonElement {
  return button(
    { class: "choice", ...attributes },
    () => {
      closeDialog();
      return action();
    },
    element("strong", {}, title),
    element("span", {}, detail),
  );
}

/** A script's opening comment: its title, and what follows that. */
function headingOf(script: string): [string, string] {
  const [title = "", ...rest] = (/^(#.*\n)*/.exec(script)?.[0] ?? "")
    .split("\n")
    .map((line) => line.slice(1).trim());
  return [title, rest.join(" ").trim()];
}

function offerExamples(session: Session): void {
  const start = (example: string) => (): Promise<boolean> => {
    session.rest = undefined;
    return session.gesture(statementsOf(example), { name: "example" });
  };
  part("examples").append(
    ...examples.map((example) => choice(...headingOf(example), start(example))),
  );
  part("first-examples").prepend(
    ...examples
      .slice(1, 1 + OFFERED_FIRST)
      .map((example) => button({ class: "chip" }, start(example), headingOf(example)[0])),
  );
  dialogBehind("show-examples", "examples-dialog");
}

function offerLessons(session: Session): void {
  const lessons = Object.entries(samples)
    .flatMap(([path, script]) => {
      const number = /^samples\/lessons\/(\d+)-.*\.tb$/.exec(path)?.[1];
      return number ? { number, title: headingOf(script)[0] } : [];
    })
    .sort((a, b) => Number(a.number) - Number(b.number));
  const start = (number: string) => (): Promise<boolean> =>
    session.gesture(`tutorial ${number}`, { whole: false });
  part("lessons").append(
    ...lessons.map(({ number, title }) => choice(number, title, start(number))),
  );
  onClick("first-lesson", start("1"));
  dialogBehind("show-lessons", "lessons-dialog");
}

async function listEarlierWork(visit: Visit): Promise<void> {
  const others = (await listWork().catch(() => [])).filter(([key]) => key !== visit.key);
  part("earlier-work").hidden = others.length === 0;
  part("works").replaceChildren(
    ...others.map(([key, { title, savedAt }]) =>
      choice(
        `${key === OWN ? "My own work" : "From a link"}, ${new Date(savedAt).toLocaleString([], { dateStyle: "medium", timeStyle: "short" })}`,
        title.slice(0, 200),
        () => {
          switchTo(key);
        },
      ),
    ),
  );
}

function listDownloads(session: Session, stage: Stage): void {
  const { source } = stage,
    { state } = session;
  const item = (
    title: string,
    file: string,
    possible: boolean,
    action: () => unknown,
  ): HTMLElement => choice(title, file, action, possible ? {} : { disabled: "" });
  const written = (title: string, command: string, file: string, possible: boolean): HTMLElement =>
    item(title, file, possible, () =>
      session.gesture(`${command} "${file}"`, { keepsBackground: true }),
    );
  const picture = (title: string, file: string): HTMLElement =>
    "svg" in source
      ? item(title, file, true, () => download(file, new TextEncoder().encode(source.svg)))
      : written(title, source.statement, file, stage.sheet.picture !== null);
  part("downloads").replaceChildren(
    picture("The picture, as a drawing", "picture.svg"),
    picture("The picture, in pixels", "picture.png"),
    written("The table of iterations", "export", "table.csv", hasMoved(state)),
    written("The solution", "write", "solution.csv", hasMoved(state)),
    written("A report of the run", "report", "report.html", hasMoved(state)),
    written("The session, for the terminal too", "save", "session.tb", true),
  );
}

async function makeLink(session: Session): Promise<void> {
  const { state, files } = session,
    field = byId("link", HTMLTextAreaElement),
    remark = part("link-remark");
  const solved = byId("link-solves", HTMLInputElement).checked;
  const used = new Map([...files].filter(([name]) => state.dataFiles.includes(`${HOME}/${name}`)));
  const task = byId("link-task", HTMLTextAreaElement).value.trim();
  const comment = task && `${task.replace(/^/gm, "# ")}\n`;
  field.value = remark.textContent = "";
  try {
    const fragment = await fragmentOf({
      script: comment + state.script + (solved ? rerun(state) : ""),
      files: used,
    });
    field.value = location.href.replace(/#.*/s, "") + fragment;
    if (fragment.length > COMFORTABLE)
      remark.textContent = "This link is long, and some mail and chat programs would cut it short.";
    else if (location.protocol === "file:")
      remark.textContent =
        "This page is a file on your computer. For others, put the part from # on after the address of their copy.";
  } catch (error) {
    if (!(error instanceof BadLink)) throw error;
    remark.textContent = error.message;
  }
  byId("copy-link", HTMLButtonElement).disabled = field.value === "";
}

async function copyLink(): Promise<void> {
  const field = byId("link", HTMLTextAreaElement);
  field.select();
  try {
    await navigator.clipboard.writeText(field.value);
    part("link-remark").textContent = "Copied.";
  } catch {
    part("link-remark").textContent = "The link is selected; copy it with Ctrl-C or ⌘C.";
  }
}

export function enableDialogs(session: Session, stage: Stage, visit: Visit): void {
  offerExamples(session);
  offerLessons(session);
  dialogBehind("show-open", "open-dialog", () => listEarlierWork(visit));
  dialogBehind("show-downloads", "download-dialog", () => {
    listDownloads(session, stage);
  });
  dialogBehind("show-link", "link-dialog", () => makeLink(session));
  const making = new Latest();
  part("link-dialog").addEventListener("input", () => void making.do(() => makeLink(session)));
  onClick("copy-link", copyLink);
  dialogBehind("show-about", "about-dialog");
  dialogBehind("more-options", "options-dialog");
  part("licences").addEventListener(
    "toggle",
    () => {
      void unpack(part("licence-texts").textContent).then((bytes) => {
        part("licence-text").textContent = new TextDecoder().decode(bytes);
      });
    },
    { once: true },
  );
  for (const closer of document.querySelectorAll("dialog .close"))
    closer.addEventListener("click", closeDialog);
}
