import type { MessageInitShape } from "@bufbuild/protobuf";
import type { ImportSitesRequestSchema, ImportSitesResponse } from "@proto/inventory_pb";
import type { SheetProblem } from "@proto/sheet_pb";
import { useState } from "preact/hooks";

import { api } from "../../api/client";
import { href } from "../../state/route";
import { Action } from "../../ui/action";
import { Checkbox, Field, Form, Group, Select } from "../../ui/form";
import { partsOf, type Values } from "../../ui/form_values";
import { Card } from "../../ui/layout";
import { TableCard, withNote } from "../../ui/table";
import { Notice } from "../../ui/tone";
import { count, number } from "../../words/text";
import { NONE, useCredentials, useDonors, useJurisdictions, useWirings } from "./choices";

type Request = MessageInitShape<typeof ImportSitesRequestSchema>;

const CHANGES: Partial<Record<string, string>> = { created: "New", updated: "Changed" };
const LONG_TIMEOUT = { timeoutMs: 15 * 60_000 };

function tallyOf({ changes }: ImportSitesResponse): string {
  const amount = (action: string) =>
    changes.filter((change) => change.kind === "site" && change.action === action).length;
  return `${count(amount("created"), "new site")}, ${number(amount("updated"))} updated and ${number(amount("unchanged"))} unchanged`;
}

function Problems({ name, problems }: { name: string; problems: readonly SheetProblem[] }) {
  if (problems.length === 0) return null;
  return (
    <TableCard
      title={name}
      rows={problems}
      pageSize={20}
      empty=""
      columns={[
        {
          title: "Row",
          tight: true,
          cell: ({ row, sheet }) => [sheet, row || "Whole file"].filter(Boolean).join(", "),
        },
        { title: "Column", cell: ({ column }) => column },
        { title: "What is wrong", cell: ({ message }) => message },
      ]}
    />
  );
}

function Preview({
  preview: { sites, problems, warnings, columns, changes, donorSites },
}: {
  preview: ImportSitesResponse;
}) {
  const changeOf = new Map(
    changes.filter(({ kind }) => kind === "site").map((change) => [change.id, change]),
  );
  return (
    <>
      <Problems name="Problems" problems={problems} />
      <Problems name="Warnings" problems={warnings} />
      <TableCard
        title="Sites, as they would be"
        about={
          donorSites.length > 0 &&
          `New donor sites: ${donorSites.map(({ name, id }) => name || id).join(", ")}`
        }
        name="Preview"
        rows={sites}
        pageSize={20}
        empty="No row could be read as a site."
        columns={[
          { title: "Building", cell: ({ name, id }) => withNote(name, id) },
          { title: "Address", cell: ({ address }) => address },
          { title: "Jurisdiction", cell: ({ jurisdiction }) => jurisdiction },
          {
            title: "Devices",
            cell: ({ devices }) =>
              devices.map(({ id, endpoint }) => `${id} ${endpoint}`).join(", "),
          },
          {
            title: "Change",
            cell: ({ id }) => {
              const change = changeOf.get(id);
              return (
                change && (
                  <>
                    <b>{CHANGES[change.action] ?? "None"}</b>
                    {change.fields.map(({ path, before, after }) => (
                      <small key={path}>
                        {path}: {before || "not set"} → {after || "not set"}
                      </small>
                    ))}
                  </>
                )
              );
            },
          },
        ]}
      />
      <TableCard
        title="How its columns were read"
        about="To correct one, give it under “Read columns as” and preview again."
        name="Columns"
        rows={columns}
        empty="No header row was found. Put the columns' names in the first row."
        columns={[
          { title: "Column", tight: true, cell: ({ sheet, letter }) => `${sheet} ${letter}` },
          { title: "Heading", cell: ({ heading }) => heading },
          {
            title: "Read as",
            cell: ({ field, note }) => (field || "Left out") + (note && ` (${note})`),
          },
        ]}
      />
    </>
  );
}

async function requestOf(values: Values): Promise<Request> {
  return {
    file: {
      ...(await values.sheet("file")),
      map: partsOf(values.text("map"), ","),
      sheet: values.text("sheet"),
      dateOrder: values.text("date_order"),
    },
    defaults: {
      jurisdiction: values.text("jurisdiction"),
      credential: values.text("credential"),
      donorSite: values.text("donor_site"),
      band: values.text("band"),
      wiring: values.text("wiring"),
    },
    unmonitored: values.checked("unmonitored"),
  };
}

export function Import() {
  const [step, setStep] = useState<{
    request: Request;
    answer: ImportSitesResponse;
    stored: boolean;
  }>();
  const send = async (request: Request, dryRun: boolean) => {
    const answer = await api.inventory.importSites({ ...request, dryRun }, LONG_TIMEOUT);
    setStep({ request, answer, stored: !dryRun && answer.problems.length === 0 });
  };
  const problems = step?.answer.problems.length ?? 0;
  return (
    <>
      <Card
        title="Import a spreadsheet"
        about="A row for each BDA, as you already keep it. Nothing is stored until you have seen the preview."
      >
        <Form
          submit="Preview"
          look={step ? "plain" : "primary"}
          onSubmit={async (values) => send(await requestOf(values), true)}
          onEdit={() => setStep(undefined)}
        >
          <Field
            name="file"
            label="Spreadsheet"
            type="file"
            hint="CSV, TSV, XLSX or ODS, up to 32 MiB."
            required
            accept=".csv,.tsv,.txt,.xlsx,.ods"
          />
          <Field name="sheet" label="Only the sheet named" />
          <Select
            name="date_order"
            label="3/4/2025 is"
            choices={[
              ["", "As its column shows"],
              ["mdy", "March 4"],
              ["dmy", "3 April"],
            ]}
          />
          <Field name="map" label="Read columns as" hint="Bldg=name, F=ignore" />
          <Checkbox name="unmonitored" label="Put new buildings in service now, with no agent" />
          <Group title="Where a row leaves one out">
            <Select
              name="jurisdiction"
              label="Jurisdiction"
              choices={[NONE, ...useJurisdictions()]}
            />
            <Select name="credential" label="Credential" choices={[NONE, ...useCredentials()]} />
            <Select name="donor_site" label="Donor site" choices={[NONE, ...useDonors()]} />
            <Field name="band" label="Band" />
            <Select name="wiring" label="Wiring" choices={[NONE, ...useWirings()]} />
          </Group>
        </Form>
      </Card>
      {step?.stored && (
        <Notice tone="normal">
          <p>
            Imported: {tallyOf(step.answer)}. New sites are{" "}
            {step.request.unmonitored ? "unmonitored" : "commissioning"} until you{" "}
            <a href={href("setup", "devices")}>
              install their agents{step.request.unmonitored || " and take them live"}
            </a>
            .
          </p>
        </Notice>
      )}
      {step && !step.stored && (
        <>
          {step.answer.onlyConflicts ? (
            <Notice tone="lost">
              <p>
                Nothing was stored. The file would undo other edits, in {count(problems, "place")}.
                Correct it and choose it again, or let it win.
              </p>
              <Action run={() => send({ ...step.request, force: true }, true)}>
                Preview with the file’s values
              </Action>
            </Notice>
          ) : problems > 0 ? (
            <Notice tone="lost">
              Nothing was stored. Fix {count(problems, "problem")} in the file, and choose it again.
            </Notice>
          ) : (
            <Notice tone="planned">
              <p>Ready: {tallyOf(step.answer)}.</p>
              <Action look="primary" run={() => send(step.request, false)}>
                Import {count(step.answer.sites.length, "site")}
              </Action>
            </Notice>
          )}
          <Preview preview={step.answer} />
        </>
      )}
      {step?.stored && <Problems name="Warnings" problems={step.answer.warnings} />}
    </>
  );
}
