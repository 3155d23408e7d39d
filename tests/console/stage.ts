// Real programs and a real Chromium, for the tests, the benchmark and the screenshots.
import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";

import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";

/** Only ends a test that has failed. */
const PATIENCE_MS = 60_000;

export const DESKTOP = { width: 1440, height: 900 };
export const PHONE = { width: 390, height: 844 };

export function launchChromium(): Promise<Browser> {
  const executablePath = (process.env.PATH ?? "")
    .split(delimiter)
    .flatMap((dir) => [join(dir, "chromium"), join(dir, "chromium-browser")])
    .find(existsSync);
  if (!executablePath) throw new Error("there is no chromium on PATH");
  // As a browser has it when nobody has arranged otherwise: no sound until the page is touched.
  return chromium.launch({
    executablePath,
    args: ["--disable-quic", "--autoplay-policy=document-user-activation-required"],
  });
}

/** `bdawatch`, in a temporary folder of its own. */
export class Server {
  readonly dir = mkdtempSync(join(tmpdir(), "bdawatch-"));
  readonly #process: ChildProcess;
  #output = "";

  constructor(args: (dir: string) => string[]) {
    this.#process = spawn(resolve("build/bin/bdawatch"), args(this.dir), {
      env: { ...process.env, TMPDIR: this.dir },
    });
    for (const stream of [this.#process.stdout, this.#process.stderr]) {
      stream?.on("data", (bytes: Buffer) => (this.#output += bytes.toString()));
    }
  }

  get pid(): number | undefined {
    return this.#process.pid;
  }

  /** Waits for it to print something, and returns the first group of that. */
  async printed(pattern: RegExp): Promise<string> {
    for (
      let waited = 0;
      waited < 3 * PATIENCE_MS && this.#process.exitCode === null;
      waited += 100
    ) {
      const found = pattern.exec(this.#output)?.[1];
      if (found) return found;
      await new Promise((resume) => setTimeout(resume, 100));
    }
    throw new Error(`it never printed ${pattern.source}:\n${this.#output}`);
  }

  /** For `serve`: a link that signs its admin in. */
  async link(scheme = "http"): Promise<string> {
    const port = await this.printed(/"console_port":\s*"?(\d+)/);
    const token = /bdat1\.[\w-]+/.exec(readFileSync(join(this.dir, "admin.yaml"), "utf8"))?.[0];
    return `${scheme}://127.0.0.1:${port}/#token=${token ?? ""}`;
  }

  signal(signal: NodeJS.Signals): void {
    this.#process.kill(signal);
  }

  async stop(): Promise<void> {
    if (this.#process.exitCode === null && this.#process.signalCode === null) {
      this.signal("SIGCONT");
      this.signal("SIGTERM");
      await once(this.#process, "exit");
    }
    rmSync(this.dir, { recursive: true, force: true, maxRetries: 10 });
  }
}

/** Calls the JSON API, and throws unless that succeeds. */
export async function call<Reply = unknown>(
  link: string,
  name: string,
  request: object,
): Promise<Reply> {
  const { origin, hash } = new URL(link);
  const reply = await fetch(`${origin}/bdawatch.v1.${name}`, {
    method: "POST",
    headers: {
      "content-type": "application/json",
      authorization: `Bearer ${hash.replace("#token=", "")}`,
    },
    body: JSON.stringify(request),
  });
  if (!reply.ok) throw new Error(`${name}: ${await reply.text()}`);
  return (await reply.json()) as Reply;
}

export async function visit(page: Page, route: string): Promise<void> {
  await page.goto(new URL(`#/${route}`, page.url()).href);
  await page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => setTimeout(drawn))));
  await page.waitForFunction(() => !document.querySelector(".loading"));
}

/** A browser of their own for whoever `link` signs in. `prepare` has the page before it loads. */
export async function open(
  browser: Browser,
  link: string,
  options: BrowserContextOptions = {},
  prepare?: (page: Page) => void,
): Promise<Page> {
  const page = await browser.newPage({ viewport: DESKTOP, ...options });
  page.setDefaultTimeout(PATIENCE_MS);
  prepare?.(page);
  await page.goto(link);
  await page.getByRole("banner").getByText("Live", { exact: true }).waitFor();
  return page;
}

/** `bdawatch demo`. */
export class Demo {
  private constructor(
    readonly server: Server,
    /** As it printed it. It signs an admin in. */
    readonly link: string,
  ) {}

  static async start(): Promise<Demo> {
    const server = new Server(() => ["demo", "--no-story"]);
    try {
      return new Demo(server, await server.printed(/(http:\S+#token=\S+)\n/));
    } catch (error) {
      await server.stop();
      throw error;
    }
  }

  async linkFor(user: string): Promise<string> {
    const { token } = await call<{ token: string }>(this.link, "DemoService/ActAs", { user });
    return new URL(`#token=${token}`, this.link).href;
  }

  async inject(site: string, fault: string): Promise<void> {
    await call(this.link, "DemoService/InjectFault", { site, fault });
  }
}
