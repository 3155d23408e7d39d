import type { PastCoverage } from "@proto/logbook_pb";
import { useState } from "preact/hooks";

import { allPages, api } from "../../api/client";
import { Field, Form } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Card } from "../../ui/layout";
import { Table, withNote } from "../../ui/table";
import { Time } from "../../ui/time";
import { label } from "../../words/text";

export function PastCoverageCard() {
  const [sites, setSites] = useState<PastCoverage[]>();
  const list = async (values: Values) => {
    const at = values.time("at");
    const pages = await allPages((pageToken) => api.logBook.listPastCoverage({ at, pageToken }));
    setSites(pages.flatMap((page) => page.sites));
  };
  return (
    <Card title="Coverage at a past time" about="The buildings whose coverage was not up then.">
      <Form submit="List the buildings" onSubmit={list} onEdit={() => setSites(undefined)}>
        <Field name="at" label="At" type="datetime-local" required />
      </Form>
      {sites && (
        <Table
          name="Coverage at a past time"
          rows={sites}
          empty="Either every building in service was up, or none was in service yet."
          columns={[
            { title: "Building", cell: ({ name, address }) => withNote(name, address) },
            { title: "Coverage", tight: true, cell: ({ coverage }) => label(coverage) },
            { title: "Since", tight: true, cell: ({ since }) => <Time at={since} /> },
            {
              title: "Until",
              tight: true,
              cell: ({ until }) => (until ? <Time at={until} /> : "It has not ended"),
            },
          ]}
        />
      )}
    </Card>
  );
}
