import type { Timestamp } from "@bufbuild/protobuf/wkt";
import type { NoiseBudget, Suspect } from "@proto/donor_pb";
import { useState } from "preact/hooks";

import { api } from "../../api/client";
import { useQuery } from "../../state/query";
import { go } from "../../state/route";
import { useCan } from "../../state/session";
import { Checkbox, Field, Form } from "../../ui/form";
import type { Values } from "../../ui/form_values";
import { Card, Empty, Facts, Lines, Page } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { UnitLink } from "../../ui/search";
import { Table } from "../../ui/table";
import { Badge } from "../../ui/tone";
import { number, sentence } from "../../words/text";
import { Suspects, useDonorName } from "./hunt_parts";

function Budget({ budget: { band, floorDbm, riseDb, shares, leftOut } }: { budget: NoiseBudget }) {
  return (
    <div class="stack">
      <div class="readings">
        <Facts
          facts={[
            ["Band", band],
            ["Floor with no BDA", `${number(floorDbm)} dBm`],
            ["Raised by all together", `${number(riseDb)} dB`],
          ]}
        />
      </div>
      <Table
        name={`Noise on band ${band}`}
        rows={shares}
        pageSize={10}
        empty="No BDA could be counted on this band."
        columns={[
          {
            title: "Unit",
            cell: ({ site, device, assumed }) => (
              <>
                <UnitLink unit={{ site, device }} />
                {assumed.length > 0 && <small>Assumed: {assumed.join(", ")}</small>}
              </>
            ),
          },
          {
            title: "Share",
            tight: true,
            cell: ({ percent }) => (
              <span class="share">
                <progress aria-hidden="true" max={100} value={percent} />
                {number(percent)}%
              </span>
            ),
          },
          { title: "Noise", tight: true, cell: ({ noiseDbm }) => `${number(noiseDbm)} dBm` },
          {
            title: "Uplink gain",
            tight: true,
            cell: ({ uplinkGainDb }) => `${number(uplinkGainDb)} dB`,
          },
          { title: "Path loss", tight: true, cell: ({ pathLossDb }) => `${number(pathLossDb)} dB` },
          {
            title: "Over a limit",
            cell: ({ overLimit }) => (overLimit ? <Badge tone="alarm">{overLimit}</Badge> : "No"),
          },
        ]}
      />
      <Lines lines={leftOut.map((unit) => `Not counted: ${unit}`)} />
    </div>
  );
}

interface Search {
  donorSite: string;
  since: Timestamp | undefined;
  band: string;
}

function StartHunt({ search }: { search: Search }) {
  if (!useCan()("StartHunt"))
    return <p class="hint">A licensed technician can test these by muting each in turn.</p>;
  const start = async (values: Values) => {
    const { hunt } = await api.donors.startHunt({
      search,
      reason: values.text("reason"),
      goAheadBy: values.text("go_ahead_by"),
      byHand: values.checked("by_hand"),
    });
    go("hunts", hunt?.id ?? "");
  };
  return (
    <div class="stack review">
      <h3>The on/off test</h3>
      <Form submit="Start the hunt" onSubmit={start}>
        <Field name="reason" label="Reason" required />
        <Field
          name="go_ahead_by"
          label="Dispatcher who gave the go-ahead"
          hint="Without one, it asks for that on the dispatch board."
        />
        <Checkbox
          name="by_hand"
          label="I will type each reading, even if the donor site has a receiver"
        />
      </Form>
    </div>
  );
}

function FindSuspects({ donorSite }: { donorSite: string }) {
  const [ranked, setRanked] = useState<{ search: Search; suspects: Suspect[] }>();
  const rank = async (values: Values) => {
    const search = { donorSite, since: values.time("since"), band: values.text("band") };
    setRanked({ search, suspects: (await api.donors.rankSuspects(search)).suspects });
  };
  return (
    <Card title="Hunt for interference" about="Ranking the suspects touches nothing.">
      <Form
        submit="Rank the suspects"
        look={ranked ? "plain" : "primary"}
        onSubmit={rank}
        onEdit={() => setRanked(undefined)}
      >
        <Field
          name="since"
          label="The noise began"
          type="datetime-local"
          hint="Empty for when the tower's receiver saw the floor rise."
        />
        <Field name="band" label="Band" hint="Empty for every band." />
      </Form>
      {ranked && <Suspects suspects={ranked.suspects} />}
      {ranked && ranked.suspects.length > 0 && <StartHunt search={ranked.search} />}
    </Card>
  );
}

export function DonorPage({ id }: { id: string }) {
  const query = useQuery(id, () => api.donors.getNoiseBudget({ donorSite: id }), {
    everyMs: 30_000,
  });
  return (
    <Page title={useDonorName()(id)} about="Donor site">
      <Card
        title="Noise budget"
        about="What each idle BDA adds at the tower, worst first. It is arithmetic, and no measurement."
      >
        <Loaded query={query}>
          {({ budgets, assumptions }) => (
            <>
              {budgets.length === 0 && (
                <Empty>No BDA points here. Give each building its donor site.</Empty>
              )}
              {budgets.map((budget) => (
                <Budget key={budget.band} budget={budget} />
              ))}
              <Lines lines={assumptions.map(sentence)} />
            </>
          )}
        </Loaded>
      </Card>
      <FindSuspects donorSite={id} />
    </Page>
  );
}
