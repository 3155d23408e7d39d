// Choosing a wiring for a contact unit.
import assert from "node:assert/strict";

import { call, visit } from "../harness";
import { button, fill, problemOf, row, seriousFindings, table } from "./page_helpers";
import { scene } from "./scene";

const wiring = (id: string, input: string) => ({
  id,
  inputs: [{ input, signal: "signal_booster_failure", alarm_when: "open" }],
});

scene("a wiring is chosen for a new contact unit, and then changed", async ({ demo, openAs }) => {
  const wirings = [wiring("standard", "1"), { ...wiring("older", "3"), description: "<b>2019" }];
  await call(demo.link, "FleetService/ApplyFleet", { fleet: { wirings } });
  const page = await openAs("alex", "setup/add");
  await fill(page, { Name: "Relay House", Address: "5 Coil Street" });
  await page.getByLabel("Jurisdiction").selectOption("denver");
  await page.getByLabel("Wiring").selectOption("standard");
  await page.getByLabel("Where the unit is").fill("modbus://127.0.0.1:1502");
  await button(page, "Add the site").click();
  assert.match(await problemOf(page.getByLabel("The unit's profile")), /moxa-modbus/);
  await page.getByLabel("The unit's profile").selectOption("moxa-modbus");
  await button(page, "Add the site").click();
  await page.getByText("Relay House is added").waitFor();

  await visit(page, "setup/devices/relay-house");
  const inputs = table(page, "Inputs of contacts");
  await row(inputs, /1.*booster.*open/i).waitFor();
  await page.getByRole("combobox", { name: "Wiring" }).selectOption({ label: "older (<b>2019)" });
  await button(page, "Use this wiring").click();
  await page.getByText("It has the wiring older.").waitFor();
  await row(inputs, /3.*booster.*open/i).waitFor();
  assert.deepEqual(await seriousFindings(page), []);
});
