import { useState } from "preact/hooks";

import { href } from "../../state/route";
import { Checkbox, Field, Form, Group, Select } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Card, Lines } from "../../ui/layout";
import { Notice } from "../../ui/tone";
import { fold } from "../../words/text";
import {
  NONE,
  useCredentials,
  useDonors,
  useJurisdictions,
  useProfiles,
  useWirings,
} from "./choices";
import { create } from "./create";
import { InstallLine } from "./install_line";

const BDA = "devices[0]";
const RELAYS = "devices[1]";
const BAND = `${BDA}.baseline.bands[0]`;
const FIGURES = [
  ["uplink_gain_db", "Uplink gain, dB"],
  ["downlink_gain_db", "Downlink gain, dB"],
  ["isolation_db", "Isolation, dB"],
] as const;

function idFor(name: string): string {
  return fold(name)
    .replace(/[^a-z0-9]+/g, "-")
    .slice(0, 63)
    .replace(/^-|-$/g, "");
}

function baselineOf(values: Values) {
  const [uplinkGainDb, downlinkGainDb, isolationDb] = FIGURES.map(([name]) =>
    values.number(`${BAND}.${name}`),
  );
  const band = values.text(`${BAND}.band`);
  const acceptedOn = values.text(`${BDA}.baseline.accepted_on`);
  if (!band && !acceptedOn && (uplinkGainDb ?? downlinkGainDb ?? isolationDb) === undefined)
    return undefined;
  return { acceptedOn, bands: [{ band, uplinkGainDb, downlinkGainDb, isolationDb }] };
}

function contactUnitsOf(values: Values) {
  const text = (name: string) => values.text(`${RELAYS}.${name}`);
  const unit = {
    id: "contacts",
    role: "contacts",
    endpoint: text("endpoint"),
    credential: text("credential"),
    profile: text("profile"),
    wiring: text("wiring"),
  };
  return unit.endpoint || unit.wiring ? [unit] : [];
}

function siteOf(values: Values) {
  const contact = {
    role: "owner",
    name: values.text("contacts[0].name"),
    phone: values.text("contacts[0].phone"),
  };
  const text = (name: string) => values.text(`${BDA}.${name}`);
  return {
    id: values.text("id") || idFor(values.text("name")),
    name: values.text("name"),
    address: values.text("address"),
    location: values.location(),
    jurisdiction: values.text("jurisdiction"),
    donorSite: values.text("donor_site"),
    state: "commissioning",
    standby: { generator: values.checked("standby.generator") },
    floors: [values.text("floors")].filter(Boolean),
    p25: values.checked("p25"),
    accessNotes: values.text("access_notes"),
    contacts: contact.name || contact.phone ? [contact] : [],
    devices: [
      {
        id: "bda",
        role: "bda",
        endpoint: text("endpoint"),
        credential: text("credential"),
        profile: text("profile"),
        covers: text("covers"),
        baseline: baselineOf(values),
      },
      ...contactUnitsOf(values),
    ],
  };
}

function SiteFields() {
  const credentials = useCredentials();
  const profiles = useProfiles();
  return (
    <>
      <Group title="The building">
        <Field name="name" label="Name" hint="What dispatch calls it." required />
        <Field name="address" label="Address" required />
        <Select
          name="jurisdiction"
          label="Jurisdiction"
          choices={[["", "Choose one"], ...useJurisdictions()]}
          required
        />
        <Field name="id" label="Id" hint="Empty makes one from the name." />
        <Field name="location.latitude" label="Latitude" />
        <Field name="location.longitude" label="Longitude" />
        <Field
          name="floors"
          label="Every floor"
          hint="A test passes only with all of them: P2-P1, 1-12, Roof"
        />
        <Field name="contacts[0].name" label="Whom to call" />
        <Field name="contacts[0].phone" label="Their phone" type="tel" />
        <Field
          name="access_notes"
          label="Access notes"
          hint="Where the BDA is, and how to get in. Dispatch sees this."
          wide
        />
        <Checkbox name="standby.generator" label="It has a generator" />
        <Checkbox name="p25" label="Its radio system is P25" />
      </Group>
      <Group title="Its BDA">
        <Field
          name={`${BDA}.endpoint`}
          label="Endpoint"
          hint="As the agent reaches it: snmp://192.0.2.10"
        />
        <Select
          name={`${BDA}.credential`}
          label="Credential"
          choices={[NONE, ...credentials]}
          hint={
            credentials.length === 0 ? "Add one under Credentials and towers first." : undefined
          }
        />
        <Select name={`${BDA}.profile`} label="Profile" choices={profiles} />
        <Field
          name={`${BDA}.covers`}
          label="Floors it covers"
          hint="In dispatch's words: P3 to 32"
        />
        <Select name="donor_site" label="Donor site" choices={[NONE, ...useDonors()]} />
      </Group>
      <Group title="Its contact unit, if one reads the BDA's alarm relays">
        <Field
          name={`${RELAYS}.endpoint`}
          label="Where the unit is"
          hint="As the agent reaches it: modbus://192.0.2.12"
        />
        <Select
          name={`${RELAYS}.credential`}
          label="The unit's credential"
          choices={[NONE, ...credentials]}
        />
        <Select name={`${RELAYS}.profile`} label="The unit's profile" choices={profiles} />
        <Select name={`${RELAYS}.wiring`} label="Wiring" choices={[NONE, ...useWirings()]} />
      </Group>
      <Group title="Its baseline, if it has had its acceptance test">
        <Field name={`${BAND}.band`} label="Band" hint="As the unit names it: 800" />
        {FIGURES.map(([name, label]) => (
          <Field key={name} name={`${BAND}.${name}`} label={label} inputMode="decimal" />
        ))}
        <Field name={`${BDA}.baseline.accepted_on`} label="Accepted on" type="date" />
      </Group>
    </>
  );
}

export function AddSite() {
  const [added, setAdded] = useState<{ id: string; name: string; warnings: string[] }>();
  const add = async (values: Values) => {
    const site = siteOf(values);
    setAdded({ ...site, warnings: await create({ sites: [site] }) });
    scrollTo(0, 0);
  };
  if (!added) {
    return (
      <Card
        title="Add a site"
        about="It starts as commissioning, and reaches dispatch only once it is taken live."
      >
        <Form submit="Add the site" onSubmit={add}>
          <SiteFields />
        </Form>
      </Card>
    );
  }
  return (
    <>
      <Notice tone="normal">
        <p>
          {added.name} is added. Install its agent; then{" "}
          <a href={href("setup", "devices", added.id)}>check its BDA and take it live</a>.
        </p>
        <button type="button" onClick={() => setAdded(undefined)}>
          Add another
        </button>
      </Notice>
      <Lines lines={added.warnings} />
      <InstallLine site={added.id} />
    </>
  );
}
