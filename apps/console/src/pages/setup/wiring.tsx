import type { Device, Site } from "@proto/site_pb";

import { api } from "../../api/client";
import { useQuery } from "../../state/query";
import { useCan } from "../../state/session";
import { Form, Select } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Card } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { Table } from "../../ui/table";
import { signalLabel } from "../../words/text";
import { useWiringList, wiringChoice } from "./choices";

function UnitWiring({ site, unit, reload }: { site: Site; unit: Device; reload: () => void }) {
  const can = useCan();
  const usable = (useWiringList().data ?? []).filter(
    ({ agency }) => !agency || agency === site.agency,
  );
  const save = async (values: Values) => {
    await api.devices.wireDevice({ site: site.id, device: unit.id, wiring: values.text("wiring") });
    reload();
  };
  return (
    <Card
      title={`Wiring of ${unit.id}`}
      about={unit.wiring ? `It has the wiring ${unit.wiring}.` : "It has no named wiring."}
    >
      <Table
        name={`Inputs of ${unit.id}`}
        rows={unit.inputs}
        empty="No input is wired, so it reports no signal."
        columns={[
          { title: "Input", tight: true, cell: ({ input }) => input },
          { title: "Signal", cell: ({ signal }) => signalLabel(signal) },
          { title: "Alarm when", cell: ({ alarmWhen }) => alarmWhen },
        ]}
      />
      {can("WireDevice") && usable.length > 0 && (
        <Form submit="Use this wiring" look="plain" onSubmit={save}>
          <Select
            name="wiring"
            label="Wiring"
            hint="It replaces the inputs above. Only tripping each relay shows that it is right."
            choices={[["", "Choose one"], ...usable.map(wiringChoice)]}
            initial={unit.wiring}
            required
          />
        </Form>
      )}
    </Card>
  );
}

/** What each of the site's contact units reads, and a way to choose another wiring. */
export function Wirings({ site }: { site: string }) {
  const query = useQuery(site, () => api.inventory.listSites({ site }));
  return (
    <Loaded query={query}>
      {({ sites: [record] }) => (
        <>
          {record?.devices
            .filter(({ role, inputs }) => role === "contacts" || inputs.length > 0)
            .map((unit) => (
              <UnitWiring key={unit.id} site={record} unit={unit} reload={query.reload} />
            ))}
        </>
      )}
    </Loaded>
  );
}
