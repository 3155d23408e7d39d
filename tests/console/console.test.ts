// Runs the console's scenes in Chromium.
//
// usage: npm test [-- PATTERN], where PATTERN selects scenes by name
//
// The files with the longest scenes come first, so that the others run while those wait.
import "./scenes/accessibility";
import "./scenes/dead_server";
import "./scenes/search";
import "./scenes/forms";
import "./scenes/board";
import "./scenes/control";
import "./scenes/coverage";
import "./scenes/papers";
import "./scenes/sign_in";
import "./scenes/lost_reply";
import "./scenes/wirings";

import { availableParallelism } from "node:os";
import { test } from "node:test";

import { launchChromium } from "./harness";
import { scenes, stopSharedDemo } from "./scenes/scene";

const pattern = new RegExp(process.argv[2] ?? "");
const selected = [...scenes].filter(([name]) => pattern.test(name));
if (selected.length === 0) throw new Error(`no scene matches ${pattern.source}`);

const browser = await launchChromium();
// A scene spends much of its time waiting for the demo.
await test("the console", { concurrency: Math.min(2 * availableParallelism(), 8) }, async (all) => {
  await Promise.all(selected.map(([name, run]) => all.test(name, () => run(browser))));
});
await browser.close();
await stopSharedDemo();
