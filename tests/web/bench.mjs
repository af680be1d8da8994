// The page's figures: node tests/web/bench.mjs [chromium|firefox]...
import { execFileSync } from "node:child_process";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { launch, pageSize, Student, TOP } from "./browser.mjs";

const REPEATS = 5;
const MOVES = 300;
const FRAME = 16; // milliseconds
const ROSENBROCK =
  "minimize 100*(y - x^2)^2 + (1 - x)^2; bound -2 <= x <= 0.5; start x = -1.2, y = 1; set method practical; solve";
const TABLE_1 = readdirSync(join(TOP, "samples/table1"))
  .filter((name) => name.endsWith(".tb"))
  .map((name) => `reset; load "samples/table1/${name}"`)
  .join("; ");

const quantile = (values, fraction) =>
  [...values].sort((a, b) => a - b)[Math.ceil(fraction * values.length) - 1];

async function repeated(measure) {
  const values = [];
  for (let k = 0; k < REPEATS; k++) values.push(await measure());
  return values;
}

/** From the request for the file until the solved problem is drawn, with nothing cached. */
async function firstPicture(browser) {
  const student = await Student.arrive(browser);
  const time = await student.page.evaluate(
    () => performance.getEntriesByName("first picture")[0].startTime,
  );
  await student.leave();
  return time;
}

/** For each move of the start round a circle: from its event until the new path, table and answer are laid out. */
async function dragTimes(student) {
  await student.type(`reset; ${ROSENBROCK}`);
  await student.page.evaluate(() => {
    let movedAt;
    window.times = [];
    addEventListener(
      "pointermove",
      () => {
        movedAt = performance.now();
      },
      { capture: true },
    );
    new MutationObserver(() => {
      document.body.getBoundingClientRect();
      window.times.push(performance.now() - movedAt);
    }).observe(document.getElementById("foreground"), { childList: true });
  });
  const { mouse } = student.page,
    { x, y } = await student.centre(".start .knob");
  await mouse.move(x, y);
  await mouse.down();
  for (let k = 1; k <= MOVES; k++) {
    await mouse.move(x + 90 * (1 - Math.cos(k / 6)), y + 90 * Math.sin(k / 6));
    await student.rest();
  }
  const times = await student.page.evaluate(() => window.times);
  await mouse.up();
  await student.rest();
  return times;
}

/** From the page's request until the worker's answer. */
async function pageTime(student, statements) {
  await student.page.evaluate(() => {
    const post = Worker.prototype.postMessage;
    Worker.prototype.postMessage = function (request) {
      const sentAt = performance.now();
      if (request.name === "run") {
        Worker.prototype.postMessage = post;
        this.addEventListener("message", ({ data }) => {
          if (data.id === request.id && data.value)
            window.time = data.value.ok ? performance.now() - sentAt : null;
        });
      }
      post.call(this, request);
    };
  });
  await student.type(statements);
  const time = await student.page.evaluate(() => window.time);
  if (!time) throw new Error(await student.lastEntry());
  return time;
}

/** From the click until the session is back, and has been drawn. */
async function stopTime(student) {
  await student.type(`reset; ${ROSENBROCK}`);
  await student.send("set method steepest; set maxiter 1000000000; multistart 100000");
  await student.page.waitForSelector("#stop", { visible: true });
  const began = performance.now();
  await student.click("#stop");
  return performance.now() - began;
}

function terminalTime(statements) {
  const began = performance.now();
  execFileSync(join(TOP, "build/trustbox"), ["-q", "-e", statements], {
    cwd: TOP,
    stdio: "ignore",
  });
  return performance.now() - began;
}

console.log(`The page has ${(pageSize() / 1e6).toFixed(2)} MB.`);
const native =
  Math.min(...(await repeated(() => terminalTime(TABLE_1)))) -
  Math.min(...(await repeated(() => terminalTime("reset"))));
console.log(`Table 1 takes ${native.toFixed(0)} ms in the terminal, less the time to start.`);
for (const name of process.argv.length > 2 ? process.argv.slice(2) : ["chromium", "firefox"]) {
  const browser = await launch(name);
  try {
    console.log(await browser.version());
    console.log(
      `  first picture   ${quantile(await repeated(() => firstPicture(browser)), 0.5).toFixed(0)} ms, the median of ${REPEATS}`,
    );
    const student = await Student.arrive(browser);
    const times = await dragTimes(student);
    console.log(
      `  dragging        ${times.filter((time) => time <= FRAME).length} of ${times.length} frames within ${FRAME} ms; ` +
        `median ${quantile(times, 0.5).toFixed(1)} ms, 95th percentile ${quantile(times, 0.95).toFixed(1)} ms`,
    );
    const table = await repeated(() => pageTime(student, TABLE_1));
    console.log(
      `  Table 1         ${(Math.min(...table) / native).toFixed(2)} times the terminal's time; ` +
        `${(table[0] / native).toFixed(2)} times on the first of ${REPEATS} passes`,
    );
    console.log(`  Stop            ${(await stopTime(student)).toFixed(0)} ms`);
    await student.leave();
  } finally {
    await browser.close();
  }
}
