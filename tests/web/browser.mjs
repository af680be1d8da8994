// Drives the real page from file://, in Chromium or Firefox, with real keys and a real pointer.
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath, pathToFileURL } from "node:url";

export const TOP = fileURLToPath(new URL("../..", import.meta.url));
export const PAGE = join(TOP, "build/trustbox.html");
export const ADDRESS = pathToFileURL(PAGE).href;

const puppeteer = createRequire(join(TOP, "repl/web/"))("puppeteer-core");

const PROGRAMS = {
  chromium: ["chromium", "chromium-browser", "google-chrome"],
  firefox: ["firefox-esr", "firefox"],
};
/** Milliseconds. It only ends a test that would hang. */
const PATIENCE = 90_000;

function onPath(name) {
  const places = PROGRAMS[name].flatMap((program) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, program)),
  );
  const found = places.find(existsSync);
  if (!found) throw new Error(`${name} is not on the PATH`);
  return found;
}

export function launch(name) {
  const asRoot = process.getuid?.() === 0 ? ["--no-sandbox"] : [];
  return puppeteer.launch(
    name === "firefox"
      ? { browser: "firefox", executablePath: onPath(name), timeout: PATIENCE }
      : {
          executablePath: onPath(name),
          timeout: PATIENCE,
          pipe: true,
          args: [...asRoot, "--disable-gpu", "--disable-quic", "--disable-component-update"],
        },
  );
}

/** A student at the page, with a browser profile of their own. */
export class Student {
  /** Uncaught errors, and breaches of the content security policy. */
  faults = [];

  static async arrive(browser, { fragment = "", viewport = { width: 1440, height: 900 } } = {}) {
    const student = new Student();
    student.folder = mkdtempSync(join(tmpdir(), "trustbox-"));
    student.context = await browser.createBrowserContext();
    const page = (student.page = await student.context.newPage());
    page.setDefaultTimeout(PATIENCE);
    page.on("pageerror", (error) => student.faults.push(String(error)));
    page.on("console", (message) => {
      if (message.type() === "error") student.faults.push(message.text());
    });
    await page.setViewport(viewport);
    await student.open(fragment);
    return student;
  }

  async leave() {
    await this.context.close();
    rmSync(this.folder, { recursive: true });
  }

  /** Anew, as from a mail or a bookmark. */
  async open(fragment = "") {
    await this.page.goto("about:blank");
    await this.page.goto(ADDRESS + fragment);
    await this.started();
  }

  async reload() {
    await this.page.reload();
    await this.started();
  }

  async started() {
    await this.page.waitForSelector("body.ready");
    await this.rest();
  }

  /** Until the worker has had nothing to do for a few turns of the event loop. */
  rest() {
    return this.page.evaluate(async () => {
      for (let calm = 0; calm < 4; calm = document.body.hasAttribute("data-busy") ? 0 : calm + 1)
        await new Promise((resolve) => setTimeout(resolve, 8));
    });
  }

  /** Enters a line at the prompt, without waiting for what comes of it. */
  async send(line) {
    await this.page.focus("#prompt .cm-content");
    await this.page.evaluate((text) => document.execCommand("insertText", false, text), line);
    await this.page.keyboard.press("Enter");
  }

  /** Returns what the transcript then says last. */
  async type(line) {
    await this.send(line);
    await this.rest();
    return this.lastEntry();
  }

  async click(selector) {
    await this.page.click(selector);
    await this.rest();
  }

  /** The visible button whose text includes these words. */
  async choose(words, within = "body") {
    const found = await this.page.waitForFunction(
      (text, scope) =>
        [...document.querySelectorAll(`${scope} button`)].find(
          (button) => button.checkVisibility() && button.textContent.includes(text),
        ),
      {},
      words,
      within,
    );
    await found.click();
    await this.rest();
  }

  async press(key) {
    await this.page.keyboard.press(key);
    await this.rest();
  }

  async centre(selector) {
    return this.page.$eval(selector, (found) => {
      const { x, y, width, height } = found.getBoundingClientRect();
      return { x: x + width / 2, y: y + height / 2 };
    });
  }

  /** `meanwhile` runs before the button is let go. */
  async drag(selector, by, meanwhile) {
    const { x, y } = await this.centre(selector),
      { mouse } = this.page;
    await mouse.move(x, y);
    await mouse.down();
    await mouse.move(x + by.x, y + by.y, { steps: 4 });
    await this.rest();
    await meanwhile?.();
    await mouse.up();
    await this.rest();
  }

  text(selector) {
    return this.page.$eval(selector, (found) => found.innerText ?? found.textContent);
  }

  count(selector) {
    return this.page.$$eval(selector, (found) => found.length);
  }

  problem() {
    return this.page.$$eval("#editor .cm-line", (lines) =>
      lines.map((line) => line.textContent).join("\n"),
    );
  }

  lastEntry() {
    return this.text("#entries > :last-child");
  }

  async until(condition) {
    for (const end = Date.now() + PATIENCE; !(await condition()); await sleep(20))
      if (Date.now() > end) throw new Error(`it never came true: ${condition}`);
  }

  /** The name and the bytes of the file that an action hands to the browser. */
  async download(action) {
    await this.page.evaluate(() => {
      const blobs = new Map(),
        create = URL.createObjectURL;
      window.handed = null;
      URL.createObjectURL = (blob) => blobs.set(create(blob), blob) && [...blobs.keys()].at(-1);
      HTMLAnchorElement.prototype.click = function () {
        const reader = new FileReader();
        reader.onload = () => {
          window.handed = [this.download, reader.result.split(",")[1]];
        };
        reader.readAsDataURL(blobs.get(this.href));
      };
    });
    await action();
    const [name, bytes] = await (await this.page.waitForFunction(() => window.handed)).jsonValue();
    return { name, bytes: Buffer.from(bytes, "base64") };
  }

  /** Files, by name, as if they came from the desktop. */
  async drop(files) {
    await this.page.evaluate(
      (all) => {
        const dataTransfer = new DataTransfer();
        for (const [name, bytes] of all)
          dataTransfer.items.add(new File([new Uint8Array(bytes)], name));
        document.body.dispatchEvent(
          new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }),
        );
      },
      Object.entries(files).map(([name, content]) => [name, [...Buffer.from(content)]]),
    );
    await this.until(async () =>
      /^(reset; )?(data|load) "/.test(await this.lastEntry().catch(() => "")),
    );
    await this.rest();
  }
}

export const pageSize = () => statSync(PAGE).size;
export const sample = (path) => readFileSync(join(TOP, path));
