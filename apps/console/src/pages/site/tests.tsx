import type { Site } from "@proto/site_pb";
import type { JudgedTest } from "@proto/test_record_pb";

import { api } from "../../api/client";
import { useQuery } from "../../state/query";
import { useCan } from "../../state/session";
import { DialogButton } from "../../ui/dialog";
import { Card, Empty } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { Time } from "../../ui/time";
import { Verdict } from "../../ui/tone";
import { label } from "../../words/text";
import { RecordTest } from "./record_test";
import { Submissions } from "./submissions";
import { TestResult } from "./test_result";

function Signed({ test, open }: { test: JudgedTest; open: boolean }) {
  const { kind = "", testedOn, testedBy, license, notes } = test.record ?? {};
  return (
    <details open={open}>
      <summary>
        <b>
          {label(kind)} test of {testedOn}
        </b>{" "}
        <Verdict word={test.verdict} />
      </summary>
      <div class="stack">
        <p class="hint">
          Tested by {testedBy}
          {license && ` (license ${license})`}. Signed by {test.signedBy},{" "}
          <Time at={test.signedAt} />.
        </p>
        {notes && <p>{notes}</p>}
        <TestResult test={test} />
      </div>
    </details>
  );
}

export function Tests({ site, version }: { site: Site; version: unknown }) {
  const query = useQuery(site.id, () => api.logBook.listTests({ site: site.id }), { version });
  const can = useCan();
  const record = can("SignTest") && (
    <DialogButton title="Record a test" look="primary">
      {(close) => <RecordTest site={site.id} onSigned={close} />}
    </DialogButton>
  );
  return (
    <>
      {can("ListSubmissions") && <Submissions site={site.id} version={version} />}
      <Card title="Tests" about="Newest first." actions={record}>
        <Loaded query={query}>
          {({ tests }) =>
            tests.length === 0 ? (
              <Empty>
                No test is on record. An inspector records the acceptance test, which becomes the
                baseline.
              </Empty>
            ) : (
              [...tests]
                .reverse()
                .map((test, i) => <Signed key={test.id} test={test} open={i === 0} />)
            )
          }
        </Loaded>
      </Card>
    </>
  );
}
