// Contractors' tests, and an inspector's review of them.
import type { Submission } from "@proto/submission_pb";

import { api } from "../../api/client";
import { useQuery } from "../../state/query";
import { useCan, useSession } from "../../state/session";
import { DialogButton, FormDialog } from "../../ui/dialog";
import { Field } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Loaded } from "../../ui/loaded";
import { TableCard, withNote } from "../../ui/table";
import { Time } from "../../ui/time";
import { Badge, type Tone } from "../../ui/tone";
import { label } from "../../words/text";
import { TestResult } from "./test_result";

const STATES: Record<string, [Tone, string]> = {
  submitted: ["planned", "Awaits review"],
  accepted: ["normal", "Accepted"],
  returned: ["alarm", "Returned"],
};

const titleOf = ({ test }: Submission) =>
  `${label(test?.record?.kind ?? "")} test of ${test?.record?.testedOn ?? ""}`;

/** In plain words, since a green badge would read as a pass on record. */
function effectOf({ test, state }: Submission): string {
  if (test?.verdict === "FAIL") return "It failed, which counts without review";
  if (state === "accepted") return "It counts as a pass";
  return state === "returned" ? "It does not count" : "It meets the rules, but does not count yet";
}

function State({ submission: { state, reviewedBy, note } }: { submission: Submission }) {
  const [tone, words] = STATES[state] ?? ["neutral", label(state)];
  const review = [reviewedBy && `by ${reviewedBy}`, note].filter(Boolean).join(": ");
  return withNote(<Badge tone={tone}>{words}</Badge>, review);
}

function Findings({ id }: { id: string }) {
  const load = async () => (await api.submissions.listSubmissions({ id })).submissions[0]?.test;
  return (
    <Loaded query={useQuery(id, load)}>
      {(test) => (
        <div class="stack">
          {test.record?.notes && <p>{test.record.notes}</p>}
          <TestResult test={test} />
        </div>
      )}
    </Loaded>
  );
}

function Review({ submission, onChange }: { submission: Submission; onChange: () => void }) {
  const { id, state, test } = submission;
  const isOwn = useSession().user?.name === test?.signedBy;
  const mayReview = useCan()("ReviewSubmission") && state === "submitted" && !isOwn;
  const title = titleOf(submission);
  const review = (accept: boolean) => (values: Values) =>
    api.submissions.reviewSubmission({ id, accept, note: values.text("note") });
  return (
    <div class="row">
      {state !== "accepted" && (
        <DialogButton title={title} words="Findings">
          {() => <Findings id={id} />}
        </DialogButton>
      )}
      {mayReview && (
        <>
          <FormDialog
            title={`Accept: ${title}`}
            words="Accept"
            submit="Accept it"
            onSubmit={review(true)}
            onDone={onChange}
          >
            <p class="wide">
              {test?.verdict === "PASS"
                ? "It then counts from the day of the test."
                : "It remains a failure."}{" "}
              An annual or five-year test is filed as of the day it was submitted.
            </p>
            <Field name="note" label="Note for the contractor" wide />
          </FormDialog>
          <FormDialog
            title={`Return: ${title}`}
            words="Return"
            submit="Return it"
            onSubmit={review(false)}
            onDone={onChange}
          >
            <Field name="note" label="What must be corrected" required wide />
          </FormDialog>
        </>
      )}
    </div>
  );
}

/** Draws nothing at a site that has none. */
export function Submissions({ site, version }: { site: string; version: unknown }) {
  const load = async () =>
    (await api.submissions.listSubmissions({ site, all: true })).submissions.reverse();
  const query = useQuery(site, load, { version });
  if (!query.error && !query.data?.length) return null;
  return (
    <TableCard
      title="Submissions"
      about="A contractor's pass counts only once an inspector accepts it."
      rows={query}
      idOf={({ id }) => id}
      pageSize={10}
      empty="There are none."
      columns={[
        { title: "Test", cell: (each) => withNote(<b>{titleOf(each)}</b>, effectOf(each)) },
        {
          title: "Submitted",
          cell: ({ test, company }) =>
            withNote(
              <Time at={test?.signedAt} />,
              `by ${test?.signedBy ?? ""}${company && ` of ${company}`}`,
            ),
        },
        { title: "State", cell: (each) => <State submission={each} /> },
        {
          title: "Review",
          tight: true,
          cell: (each) => <Review submission={each} onChange={query.reload} />,
        },
      ]}
    />
  );
}
