// The page as a student uses it, in each browser: node tests/web/page.mjs [chromium|firefox]...
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { after, before, describe, it } from "node:test";
import { gzipSync } from "node:zlib";
import { launch, pageSize, sample, Student, TOP } from "./browser.mjs";

const ROSENBROCK =
  "minimize 100*(y - x^2)^2 + (1 - x)^2\nstart x = -1.2, y = 1\nset method practical\nsolve";
const ENDLESS = "set method steepest; set maxiter 1000000000; multistart 100000";
const DECAY = "t;y\n0;5,1\n1;3,0\n2;1,9\n3;1,1\n4;0,7\n";
const MARKUP = "<img src=x onerror=document.title=1>";

const link = (script) => `#script=${encodeURIComponent(script)}`;
const packed = (content) => `#packed=${gzipSync(content).toString("base64url")}`;
const path = (student) =>
  student.page.$eval('#foreground .main [data-ink="blue"]', (line) => line.getAttribute("d"));
const valueOf = (name, text) => Number(new RegExp(`${name} = (-?[\\d.e-]+)`).exec(text)[1]);

/** What the terminal program makes of a script. */
function inTerminal(student, script) {
  writeFileSync(join(student.folder, "session.tb"), script);
  return JSON.parse(
    execFileSync(join(TOP, "build/trustbox"), ["--json", "session.tb", "-e", "solve"], {
      cwd: student.folder,
      stdio: "pipe",
    }),
  );
}

/** Two groups of rows, on the lines y = 2t and y = 3t. */
function workbook() {
  const make = `
import sys, test_data_sources
test = test_data_sources.WorkbookTest()
test.setUp()
test.workbook({"Runs": [["g", "t", "y"]] + [[g, t, m*t] for g, m in (("a", 2), ("b", 3)) for t in (1, 2, 3)]})
sys.stdout.buffer.write((test.folder / "book.xlsx").read_bytes())
test.doCleanups()`;
  return execFileSync("python3", ["-Bc", make], { cwd: join(TOP, "tests/sessions") });
}

async function downloaded(student, file) {
  await student.choose("Download", "header");
  const { name, bytes } = await student.download(() => student.choose(file, "dialog"));
  assert.equal(name, file);
  return bytes;
}

async function linkToProblem(student, task = "") {
  await student.choose("Link", "header");
  await student.page.type("#link-task", task);
  await student.until(() =>
    student.page.$eval(
      "#link-dialog",
      (dialog) =>
        dialog.querySelector("#link").value + dialog.querySelector("#link-remark").textContent,
    ),
  );
  const address = await student.page.$eval("#link", (field) => field.value);
  await student.press("Escape");
  return address.replace(/^[^#]*/, "");
}

const TESTS = {
  async "the first screen has a solved problem, and gestures are statements"(student) {
    assert.match(await student.text("#verdict"), /Converged\s+f = 0.09 at x = 0.7, y = 0.49/i);
    assert.match(await student.text("#heading"), /‖ĝ‖ +Δ +ρ/);
    assert.ok((await student.count("#background path")) > 5);

    const [firstPath, firstRows] = [await path(student), await student.text("#rows")];
    await student.drag(".start .knob", { x: 60, y: -90 }, async () => {
      assert.notEqual(
        await path(student),
        firstPath,
        "the path follows before the start is let go",
      );
      assert.notEqual(await student.text("#rows"), firstRows);
    });
    assert.match(await student.lastEntry(), /^start x = -0\.\d+, y = 0\.\d+; solve\s+Converged/);
    await student.drag(".bound.x.upper .knob", { x: -40, y: 0 });
    const bound = Number(/^bound x <= (0\.\d+); solve/.exec(await student.lastEntry())[1]);
    assert.ok(bound < 0.7);
    assert.equal(valueOf("x", await student.text("#standing")), bound);
    await student.drag(".radius .knob", { x: 15, y: 15 });
    assert.match(await student.lastEntry(), /^set radius 0\.[1-4]\d*; solve/);

    const answer = inTerminal(student, await downloaded(student, "session.tb"));
    assert.ok(Math.abs(answer.x.x - bound) < 1e-9);
    assert.match(
      await student.text("#picture-title"),
      new RegExp(`, ${answer.iterations} iterations`),
    );

    for (let k = 0; k < 3; k++) await student.click("#undo"); // one for each drag
    await student.click("#solve");
    assert.equal(await student.text("#rows"), firstRows);
  },

  async "Escape gives a drag up, and a bound that leaves the frame is gone"(student) {
    const [problem, firstPath] = [await student.problem(), await path(student)];
    await student.drag(".start .knob", { x: 50, y: 50 }, () => student.press("Escape"));
    assert.deepEqual([await student.problem(), await path(student)], [problem, firstPath]);
    const [knob, edge] = [
      await student.centre(".bound.x.upper .knob"),
      await student.centre("#zoom"),
    ];
    await student.drag(".bound.x.upper .knob", { x: edge.x + 30 - knob.x, y: 0 });
    assert.match(await student.lastEntry(), /^bound x <= inf; solve/);
    assert.match(await student.text("#standing"), /x = 1, y = 1/);
  },

  async "stepping shows an iteration beside its explanation, and rows and points light up"(
    student,
  ) {
    await student.press("ArrowRight");
    await student.press("ArrowRight");
    assert.match(await student.lastEntry(), /^explain 2\s+Iteration 2 \(practical\)/);
    assert.match(await student.text("#legend"), /model[^]*trust region/);
    await student.type("help rho");
    assert.match(await student.text("#rows .chosen"), /^ +2 /);
    await student.page.focus("#sheet");
    await student.press("ArrowLeft");
    assert.match(await student.text("#picture-title"), /^Iteration 1 /);

    await student.page.hover('#rows [data-k="5"]');
    const ring = await student.centre("#rings circle");
    await student.page.mouse.move(ring.x, ring.y);
    assert.match(await student.text("#rows .lit"), /^ +5 /);
    await student.page.mouse.click(ring.x, ring.y);
    await student.rest();
    assert.match(await student.text("#where"), /^Iteration 5 of/);
    await student.choose("Region", "#tabs");
    assert.equal(await student.lastEntry(), "plot region 5");

    await student.click("#step");
    await student.click("#later");
    assert.match(await student.text("#where"), /^Iteration 2 of 2/);
  },

  async "pan, zoom, the controls and a second method"(student) {
    const range = async () => {
      await student.until(async () => /^plot path x/.test(await student.lastEntry()));
      await student.rest();
      return /x = (.+?)\.\.(.+?),/
        .exec(await student.lastEntry())
        .slice(1)
        .map(Number);
    };
    await student.click("#zoom-in");
    const [low, high] = await range();
    await student.type("eval");
    await student.drag("#sheet", { x: 80, y: 0 });
    const [movedLow, movedHigh] = await range();
    assert.ok(movedLow < low && Math.abs(movedHigh - movedLow - (high - low)) < 0.05);

    await student.page.select("[name=method]", "tuned");
    await student.rest();
    assert.match(await student.lastEntry(), /^set method tuned; solve/);
    await student.page.select("#rival", "steepest");
    await student.rest();
    assert.match(await student.lastEntry(), /^compare tuned, steepest/);
    assert.ok((await student.count("#foreground .rival path")) > 0);
    await student.page.type("[name=mu]", "7");
    await student.press("Enter");
    assert.match(await student.lastEntry(), /mu is a number/);
  },

  async "the prompt completes, continues, recalls, and points at errors"(student) {
    const line = () => student.text("#prompt .cm-line");
    await student.press("/");
    await student.page.keyboard.type("maxim");
    await student.press("Tab");
    assert.equal(await line(), "maximize");
    await student.page.keyboard.type(" -(z - 2)^2 +");
    await student.press("Enter");
    await student.page.keyboard.type("z");
    await student.press("Enter");
    assert.match(await student.type("solve"), /z = 2.5/);
    await student.press("ArrowUp");
    await student.press("ArrowUp");
    assert.match(await line(), /^maximize/);
    await student.press("ArrowDown");
    await student.press("ArrowDown");

    assert.match(await student.type("minimize π*x + sinn(x)"), /Error/i);
    assert.equal(await student.text("#entries > :last-child mark"), "sinn");
    assert.match(await student.type("help rho"), /decrease/);
    assert.match(
      await student.type("minimize exp(-x); solve"),
      /^(?![^]*Converged)/,
      "underflow is no minimum",
    );
  },

  async "the problem can be edited, and a slip in it changes nothing"(student) {
    const rows = await student.text("#rows");
    await student.page.focus("#editor .cm-content");
    await student.page.keyboard.type("\nbound y <= (");
    await student.click("#solve");
    assert.match(await student.text("#editor-error"), /Error/i);
    assert.equal(await student.text("#rows"), rows);
    await student.choose("Discard edits");
    await student.page.focus("#editor .cm-content");
    await student.page.keyboard.type("\nbound y <= 0.25");
    await student.click("#solve");
    assert.match(await student.text("#standing"), /y = 0.25$/);
    await student.click("#undo");
    assert.doesNotMatch(await student.problem(), /bound y/);
  },

  async "the keyboard alone reaches the handles, and moves them"(student) {
    const onStart = () =>
      student.page.evaluate(() => document.activeElement.getAttribute("aria-label") === "Start");
    for (let presses = 0; !(await onStart()); presses++) {
      assert.ok(presses < 60, "Tab is caught somewhere");
      await student.page.keyboard.press("Tab");
    }
    await student.press("ArrowUp");
    assert.ok(valueOf("y", await student.lastEntry()) > -0.1);
  },

  async "every example has its picture, and a plane can be chosen"(student) {
    for (const name of readdirSync(join(TOP, "repl/web/examples")).sort()) {
      await student.choose("Examples");
      await student.choose(/# (.*)/.exec(sample(`repl/web/examples/${name}`))[1], "dialog");
      assert.match(await student.text("#status"), /converged/i, name);
      assert.ok((await student.count("#foreground path")) > 0, name);
      if (!name.includes("five")) continue;
      await student.page.select("#up", "x[4]");
      await student.rest();
      assert.match(await student.text("#axes"), /x\[4\]/);
      await student.drag(".start .knob", { x: 20, y: -20 });
      assert.match(await student.lastEntry(), /^start x\[1\] = .*, x\[4\] = /);
    }
    for (const picture of ["sin(t)/t, t = -9..9", "convergence log x"]) {
      await student.type(`plot ${picture}`);
      assert.match(await student.text("#picture-title"), /sin|Convergence/i);
    }
    await student.type("reset; minimize (x - a)^2; sweep a = 0..3");
    assert.match(await student.text("#picture-title"), /for each value of a/);
    assert.equal(await student.count(".remark.error"), 0);
  },

  async "a lesson waits at its pauses, and lends the prompt"(student) {
    await student.choose("Lesson 1");
    const lines = String(sample("samples/lessons/1-radius.tb")).trimEnd().split("\n");
    const afterPause = lines[lines.indexOf("pause") + 1].replace(/^# /, "");
    assert.ok(!(await student.lastEntry()).includes(afterPause));
    assert.match(await student.type("6*7"), /42/);
    await student.type("");
    assert.ok((await student.lastEntry()).startsWith(afterPause));
    while (await student.page.$eval("#paused", (strip) => !strip.hidden))
      await student.click("#resume");
    assert.ok((await student.lastEntry()).endsWith(lines.at(-1).replace(/^# /, "")));
    assert.equal(await student.count(".remark.error"), 0);
  },

  async "data are dropped or pasted, and travel in a link"(student) {
    await student.drop({ "run 1.csv": Buffer.from(`\ufeff${DECAY}`, "utf16le") });
    assert.match(await student.lastEntry(), /Read 5 rows/);
    assert.equal(await student.problem(), 'data "run 1.csv"', "the example has made way");
    const answer = await student
      .type("fit y = a*exp(-k*t); solve")
      .then((text) => valueOf("k", text));
    assert.ok(Math.abs(answer - 0.5) < 0.02);
    assert.match(await student.text("#legend"), /data[^]*fit/);
    const fragment = await linkToProblem(student);
    await student.reload();
    assert.equal(valueOf("k", await student.type("solve")), answer);

    await student.choose("Open", "header");
    await student.page.type("#cells", "u v\n1 2\n2 4");
    await student.choose("Use these data");
    await student.until(async () => /Read 2 rows/.test(await student.lastEntry()));

    await student.drop({ "book.xlsx": workbook() });
    assert.match(await student.type("fit y = m*t by g; solve"), /b +3\b/);
    assert.ok((await student.count("#foreground path")) > 2);

    await student.open(fragment);
    assert.equal(valueOf("  k", await student.lastEntry()), answer);
  },

  async "pictures, the table and the report are downloaded"(student) {
    assert.match(
      String(await downloaded(student, "picture.svg")),
      /^<svg xmlns[^]*contours of f[^]*<\/svg>\n$/,
    );
    const png = await downloaded(student, "picture.png");
    assert.equal(String(png.subarray(1, 4)), "PNG");
    assert.ok(png.length > 50_000, "it is not blank");
    assert.match(String(await downloaded(student, "table.csv")), /^k,.*\n1,/);
    assert.match(String(await downloaded(student, "report.html")), /What happened/);
    assert.match(await student.type('plot path "a.pdf"'), /needs the terminal program/);
  },

  async "work survives a reload, and a link does not destroy it"(student) {
    await student.type("minimize (mine - 3)^2; solve");
    await student.reload();
    assert.match(await student.text("#standing"), /mine = 3/);

    await student.open(link(ROSENBROCK));
    assert.match(await student.text("#standing"), /x = 1, y = 1/);
    await student.type("bound x <= 0.5; solve");
    await student.reload();
    assert.match(await student.text("#standing"), /x = 0.5/);
    const fragment = await linkToProblem(student, "Why?");
    assert.match(fragment, /^#script=%23%20Why%3F%0Aminimize%20100/);
    await student.open(link(ROSENBROCK));
    assert.match(await student.text("#standing"), /x = 1, y = 1/, "the link itself is as it was");

    await student.open();
    assert.match(await student.text("#standing"), /mine = 3/);
    await student.page.focus("#prompt .cm-content");
    await student.press("ArrowUp");
    assert.match(await student.text("#prompt"), /mine - 3/);
    await student.open(fragment);
    assert.match(await student.text("#standing"), /x = 0.5/);
    assert.match(await student.lastEntry(), /^Why\?/);
    await Promise.all([student.page.waitForNavigation(), student.page.click("#banner button")]);
    await student.started();
    assert.match(await student.text("#standing"), /mine = 3/);
  },

  async "links that have been handed out still open, and bad ones are explained"(student) {
    await student.open(
      packed(
        '{"script":"data \\"d.csv\\"; fit y = a*t; solve","files":[["d.csv",12]]}\nt,y\n1,2\n2,4\n',
      ),
    );
    assert.match(await student.text("#standing"), /a = 2/);
    for (const [fragment, words] of [
      ["#script=minimize%20x%E2%", /damaged/],
      [packed(ROSENBROCK).slice(0, -9), /damaged/],
      [link("x".repeat(70_000)), /too long/],
      [packed(Buffer.alloc(17 << 20)), /16 MB/],
      ["#next=1", /not one that this page knows/],
    ]) {
      await student.open(fragment);
      assert.match(await student.text("#banner"), words);
      assert.match(await student.text("#status"), /converged/i);
    }
  },

  async "text stays text, and no request can be made"(student) {
    await student.open(
      link(
        `# ${MARKUP}\nminimize x^2\nplot x^2 title "${MARKUP}" xlabel "${MARKUP}"\nsave "a.tb"\n${MARKUP}`,
      ),
    );
    assert.ok((await student.text("#axes")).includes(MARKUP));
    await student.drop({ [`${MARKUP}.csv`]: `t,${MARKUP}\n1,2\n2,3\n` });
    assert.ok((await student.lastEntry()).includes(MARKUP));
    await student.reload();
    assert.equal(await student.count("img[src]"), 0);
    assert.deepEqual(student.faults, []);

    const refused = await student.page.evaluate(
      () =>
        new Promise((resolve) => {
          addEventListener("securitypolicyviolation", (event) => resolve(event.effectiveDirective));
          fetch("data:,").then(
            () => resolve("allowed"),
            () => undefined,
          );
        }),
    );
    assert.equal(refused, "connect-src");
    student.faults = student.faults.filter((fault) => !/Content.Security.Policy/.test(fault));
  },

  async "Stop, and running out of memory, leave the problem as it was"(student) {
    await student.drop({ "d.csv": DECAY });
    await student.type("minimize 1e4*(b - a^2)^2 + (a - mean(t))^2 + sin(b); solve");
    const [problem, rows] = [await student.problem(), await student.text("#rows")];
    const isAsItWas = async () => {
      assert.match(await student.lastEntry(), /the problem is as it was/);
      assert.deepEqual([await student.problem(), await student.text("#rows")], [problem, rows]);
      assert.match(await student.type("solve"), /Converged/);
    };
    await student.send(`bound -9 <= a <= 9, -9 <= b <= 9; ${ENDLESS}`);
    await student.choose("Stop"); // which a frozen page would not let anybody click
    await isAsItWas();
    await student.type(
      "var u[1..9000000]; minimize sum(i = 1..8999999, (u[i+1] - u[i]^2)^2 + sin(u[i])); solve",
    );
    assert.match(await student.lastEntry(), /no more memory/);
    await isAsItWas();
  },

  async "a phone needs no scrolling sideways"(student) {
    await student.page.setViewport({ width: 360, height: 700 });
    await student.press("ArrowRight");
    await student.type("help");
    assert.ok(await student.page.$eval("#foreground", (picture) => picture.clientHeight > 250));
    assert.ok(
      await student.page.evaluate(() => document.documentElement.scrollWidth <= innerWidth),
    );
  },

  async "it carries its licences, in under 4 MB"(student) {
    await student.click("#show-about");
    await student.click("#licences summary");
    await student.until(() => student.text("#licence-text"));
    const text = await student.text("#licence-text");
    for (const name of [
      "GNU GENERAL PUBLIC",
      "glib2.0",
      "lapack",
      "suitesparse",
      "libmatheval",
      "libcsv",
      "zlib",
      "codemirror",
      "Open Font",
    ])
      assert.ok(text.includes(name), name);
    assert.ok(pageSize() < 4e6);
  },
};

const names = process.argv.length > 2 ? process.argv.slice(2) : ["chromium", "firefox"];
describe("the page", { concurrency: true }, () => {
  for (const name of names)
    describe(name, { concurrency: false }, () => {
      let browser;
      before(async () => {
        browser = await launch(name);
      });
      after(() => browser?.close());
      for (const [title, test] of Object.entries(TESTS))
        it(title, async () => {
          const student = await Student.arrive(browser);
          try {
            await test(student);
            assert.deepEqual(student.faults, []);
          } finally {
            await student.leave();
          }
        });
    });
});
