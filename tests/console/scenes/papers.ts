// Submissions and attachments, as a company's contractor and an agency's admin meet them.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";

import type { Page } from "playwright-core";

import { call, type Demo, signIn, visit } from "../harness";
import { button, fill, row, seriousFindings, table } from "./page_helpers";
import { scene } from "./scene";

const YESTERDAY = new Date(Date.now() - 86_400_000).toISOString().slice(0, 10);
const PAGE = {
  name: "plan.html",
  mimeType: "text/html",
  buffer: Buffer.from("<script>1</script>"),
};
const SQUARES = Array.from(
  { length: 20 },
  (_, i) => `1,${"ABCD".charAt(i / 5)}${(i % 5) + 1},-75,-80,pass`,
);
const SURVEY = {
  name: "grid.csv",
  mimeType: "text/csv",
  buffer: Buffer.from(["floor,cell,downlink,uplink,talk", ...SQUARES].join("\n")),
};

/** Adds an agency with two buildings, one of which Acme services. Returns sign-in links. */
async function addAgency({ link }: Demo): Promise<{ admin: string; contractor: string }> {
  const baseline = { bands: [{ band: "800", uplink_gain_db: 60, downlink_gain_db: 70 }] };
  const site = (id: string, name: string, company: string) => ({
    ...{ id, name, company, agency: "city", address: `1 ${name} Way`, jurisdiction: "corona" },
    ...{ floors: ["1"], agent_optional: true, devices: [{ id: "bda", role: "bda", baseline }] },
  });
  const sites = [site("mill", "Mill", "acme"), site("barn", "Barn", "")];
  // An incident can be assigned only to a company that can be notified.
  const hook = createServer((_, reply) => reply.end())
    .listen(0, "127.0.0.1")
    .unref();
  await once(hook, "listening");
  const webhook = { url: `http://127.0.0.1:${(hook.address() as AddressInfo).port}/` };
  const recipients = [{ id: "acme", role: "contractor", agency: "city", company: "acme", webhook }];
  await call(link, "FleetService/ApplyFleet", {
    fleet: { agencies: [{ id: "city" }], companies: [{ id: "acme" }], sites, recipients },
  });
  const add = async (user: object) => {
    const { token } = await call<{ token: { secret: string } }>(link, "UserService/AddUser", {
      user,
    });
    return new URL(`#token=${token.secret}`, link).href;
  };
  return {
    admin: await add({ name: "ada", role: "admin", agency: "city" }),
    contractor: await add({
      name: "con",
      role: "contractor",
      company: "acme",
      license_expires: "2099-12-31",
    }),
  };
}

async function submitPass(page: Page): Promise<void> {
  await button(page, "Record a test").click();
  await fill(page, { "Radio, model and serial": "Model 1", "Radio calibrated on": YESTERDAY });
  for (const check of await page.getByRole("dialog").getByRole("combobox").all())
    await check.selectOption("Passed");
  await page.getByLabel("Load test, hours").fill("4");
  await page.getByLabel("Uplink gain").first().fill("60");
  await page.getByLabel("Downlink gain").first().fill("70");
  await page.getByLabel("Grid survey").setInputFiles(SURVEY);
  await button(page, "Judge it").click();
  await button(page, "Submit it").click();
  await page.getByText("does not count yet").waitFor();
}

/** Visits the routes and every tab that they offer. Returns the calls that the server refused. */
async function refusalsAt(page: Page, routes: string[]): Promise<string[]> {
  const refused: string[] = [];
  page.on("response", (reply) => {
    if (reply.status() >= 400) refused.push(`${page.url()}: ${reply.url()}`);
  });
  for (const route of routes) {
    await visit(page, route);
    const tabs = await page
      .locator("main nav a")
      .evaluateAll((links) => links.map((link) => (link as HTMLAnchorElement).hash.slice(2)));
    for (const tab of tabs) await visit(page, tab);
  }
  return refused;
}

scene(
  "a contractor submits a test and a file, and an agency's admin reviews them",
  async ({ demo, newPage }) => {
    const links = await addAgency(demo);
    const con = await signIn(await newPage(), links.contractor);
    const ada = await signIn(await newPage(), links.admin);
    for (const page of [con, ada]) await visit(page, "sites/mill/tests");

    await submitPass(con);
    await con.getByText("No test is on record").waitFor();
    assert.equal(await button(con, "Accept").count(), 0);
    await button(ada, "Return").click();
    await fill(ada, { "What must be corrected": "Walk the stairs" });
    await button(ada, "Return it").click();
    await con.getByText("by ada: Walk the stairs").waitFor();
    await submitPass(con);
    await button(ada, "Accept").waitFor();
    assert.deepEqual(await seriousFindings(ada), []);
    await button(ada, "Accept").click();
    await button(ada, "Accept it").click();
    await con.getByText(/Tested by con. Signed by con/).waitFor();

    for (const page of [con, ada]) await visit(page, "sites/mill");
    await button(con, "Attach a file").click();
    await con.getByRole("dialog").getByLabel("File").setInputFiles(PAGE);
    await button(con, "Attach").click();
    await row(table(con, "Attachments"), /plan.html/).waitFor();
    assert.equal(await button(con, "Remove").count(), 0);
    await ada.evaluate(() => {
      const create = URL.createObjectURL.bind(URL);
      URL.createObjectURL = (blob) => {
        document.body.dataset.saved = (blob as Blob).type;
        return create(blob);
      };
    });
    const [saved] = await Promise.all([
      ada.waitForEvent("download"),
      button(ada, "Download plan.html").click(),
    ]);
    assert.deepEqual(
      [saved.suggestedFilename(), await readFile(await saved.path())],
      [PAGE.name, PAGE.buffer],
    );
    assert.equal(await ada.locator("body").getAttribute("data-saved"), "application/octet-stream");
    assert.deepEqual(await seriousFindings(ada), []);
    await button(ada, "Remove").click();
    await button(ada, "Remove plan.html").click();
    await con.getByText("None yet. Permits").waitFor();

    const outage = { site: "barn", reported_by: "Engine 4", note: "No radio" };
    const { incident } = await call<{ incident: { id: string } }>(
      links.admin,
      "IncidentService/OpenIncident",
      outage,
    );
    await call(links.admin, "IncidentService/AssignIncident", {
      incident: incident.id,
      company: "acme",
    });
    const routes = [
      "fleet",
      "board",
      "incidents",
      "control",
      "control/mill",
      "setup",
      "sites/mill",
      "account",
      `incidents/${incident.id}`,
    ];
    assert.deepEqual(await Promise.all([con, ada].map((page) => refusalsAt(page, routes))), [
      [],
      [],
    ]);
    assert.equal(await con.getByRole("link", { name: "barn" }).count(), 0);
  },
);
