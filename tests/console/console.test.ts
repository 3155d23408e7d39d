// The console in Chromium, against one demo. The order matters: accessibility.ts stages the hunt that
// forms.ts runs and the outage that sign_in.ts looks for, and dead_server.ts kills the demo.
import { browser, demo } from "./scenes/scene";

await import("./scenes/board");
await import("./scenes/search");
await import("./scenes/coverage");
await import("./scenes/control");
await import("./scenes/accessibility");
await import("./scenes/forms");
await import("./scenes/sign_in");
await import("./scenes/dead_server");

await browser.close();
await demo.server.stop();
