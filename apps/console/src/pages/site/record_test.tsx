// Records a test: the server drafts it, a person adds the rest, and it is judged before signing.
import type { MessageInitShape } from "@bufbuild/protobuf";
import type { SignTestRequestSchema } from "@proto/logbook_pb";
import type { Finding, JudgedTest, TestRecord } from "@proto/test_record_pb";
import { useState } from "preact/hooks";

import { api } from "../../api/client";
import { useQuery } from "../../state/query";
import { useSession } from "../../state/session";
import { Action } from "../../ui/action";
import { Form } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Switch } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { Verdict } from "../../ui/tone";
import { recordOf, TestFields } from "./test_fields";
import { TestResult } from "./test_result";

const KINDS = {
  Annual: "annual",
  Acceptance: "acceptance",
  "Five-year": "five_year",
  Occupancy: "occupancy",
};
type Kind = keyof typeof KINDS;
type Request = MessageInitShape<typeof SignTestRequestSchema>;

interface DraftProps {
  draft: TestRecord;
  findings: readonly Finding[];
  onSigned: () => void;
}

function Draft({ draft, findings, onSigned }: DraftProps) {
  const [judged, setJudged] = useState<{ request: Request; test: JudgedTest }>();
  const judge = async (values: Values) => {
    const request = { record: recordOf(draft, values), survey: await values.sheet("survey") };
    const { test } = await api.logBook.signTest({ ...request, dryRun: true });
    setJudged(test && { request, test });
  };
  const incomplete = judged?.test.verdict === "INCOMPLETE";
  const submits = useSession().user?.role === "contractor" && !incomplete;
  return (
    <>
      <Form
        submit="Judge it"
        look={judged ? "plain" : "primary"}
        onSubmit={judge}
        onEdit={() => setJudged(undefined)}
      >
        <TestFields draft={draft} findings={findings} />
      </Form>
      {judged && (
        <div class="stack review">
          <p role="status">
            Verdict: <Verdict word={judged.test.verdict} />
          </p>
          <TestResult test={judged.test} />
          <p class="hint">
            {submits
              ? "This goes to an inspector, under your name. A pass counts only once it is accepted; a failure counts at once."
              : "Signing puts it in the log for good, under your name."}
            {incomplete && " An incomplete test meets no obligation."}
          </p>
          <div class="row">
            <Action
              look="primary"
              run={() =>
                api.logBook
                  .signTest({ ...judged.request, evenIfIncomplete: incomplete })
                  .then(onSigned)
              }
            >
              {submits ? "Submit it" : "Sign it"}
              {incomplete && " as incomplete"}
            </Action>
          </div>
        </div>
      )}
    </>
  );
}

export function RecordTest({ site, onSigned }: { site: string; onSigned: () => void }) {
  const [kind, setKind] = useState<Kind>("Annual");
  const query = useQuery(
    kind,
    async () => (await api.logBook.draftTest({ site, kind: KINDS[kind] })).test,
  );
  return (
    <>
      <Switch
        name="Kind of test"
        choices={Object.keys(KINDS) as Kind[]}
        chosen={kind}
        onChoose={setKind}
      />
      <Loaded query={query}>
        {({ record, findings }) =>
          record && <Draft key={kind} draft={record} findings={findings} onSigned={onSigned} />
        }
      </Loaded>
    </>
  );
}
