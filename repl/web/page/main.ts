// Joins the parts of the page. docs/development.md has a map of them.
import { Controls } from "./controls";
import { enableDialogs } from "./dialogs";
import { isTyping } from "./dom";
import { Editor } from "./editor";
import { Prompt } from "./prompt";
import { Session } from "./session";
import { Stage } from "./stage";
import { Table } from "./table";
import { enableThemes } from "./theme";
import { Transcript } from "./transcript";
import { enableUploads } from "./uploads";
import { announce, Visit } from "./visit";

const session = new Session(); // first, so that the worker starts while the rest is set up
enableThemes();

const transcript = new Transcript(session, (picture) => {
  stage.showStill(picture);
});
const prompt = new Prompt(session);
const editor = new Editor(session, () => {
  visit.save();
});
const stage: Stage = new Stage(session, transcript, (point) => {
  const k = sheet.iterateNear(point);
  if (k > 0) table.choose(k);
});
const { sheet } = stage;
const table = new Table(session, (k) => {
  sheet.light(k);
});
new Controls(session, (method) => {
  stage.overlay(method);
});
const visit = new Visit(session, transcript, prompt, editor);
enableUploads(session);
enableDialogs(session, stage, visit);

// A point and its row light up together.
function light(k: number): void {
  sheet.light(k);
  table.light(k);
}
sheet.overlay.addEventListener("pointermove", (event) => {
  light(event.buttons ? 0 : sheet.iterateNear(sheet.pointOf(event)));
});
sheet.overlay.addEventListener("pointerleave", () => {
  light(0);
});

addEventListener("keydown", (event) => {
  if (event.key !== "/" || isTyping(event)) return;
  event.preventDefault();
  prompt.focus();
});

async function start(): Promise<void> {
  await Promise.all([session.ready, visit.begin()]);
  performance.mark("first picture"); // for the benchmark
  document.body.classList.add("ready");
}

start().catch((error: unknown) => {
  announce(
    `trustbox cannot start: ${error instanceof Error ? error.message : String(error)}. It needs a browser of 2023 or later.`,
    "error",
  );
});
