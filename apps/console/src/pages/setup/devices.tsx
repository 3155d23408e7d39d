import type { CheckDeviceResponse } from "@proto/device_pb";
import type { DeviceStatus } from "@proto/status_pb";
import { useState } from "preact/hooks";

import { api } from "../../api/client";
import { useFleet } from "../../state/fleet";
import { useQuery } from "../../state/query";
import { useCan } from "../../state/session";
import { Action } from "../../ui/action";
import { Card, Empty, Lines } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { SiteLink, SitePicker } from "../../ui/search";
import { Table } from "../../ui/table";
import { Badge, Notice } from "../../ui/tone";
import { count, label, sentence, signalLabel } from "../../words/text";
import { DeviceReadings } from "../site/readings";
import { useSiteStatus } from "../site/status";
import { InstallLine } from "./install_line";
import { Wirings } from "./wiring";

const SILENT_AGENTS: Partial<Record<string, string>> = {
  none: "No agent",
  never_connected: "Agent has never connected",
};

function Findings({
  result: { check, findings, unreportedSignals, drifts },
}: {
  result: CheckDeviceResponse;
}) {
  return (
    <>
      {findings.map((finding) => (
        <Notice key={finding} tone="alarm">
          {sentence(finding)}
        </Notice>
      ))}
      {findings.length === 0 && (
        <Notice tone="normal">It answered at {check?.address}, and nothing is wrong.</Notice>
      )}
      {unreportedSignals.length > 0 && (
        <Notice tone="unmonitored">
          Required, and reported by nothing: {unreportedSignals.map(signalLabel).join(", ")}
        </Notice>
      )}
      {check?.values && <DeviceReadings values={check.values} drifts={drifts} />}
      {check && check.points.length > 0 && (
        <details>
          <summary>What the unit said: {count(check.points.length, "point")}</summary>
          <Table
            name="Points"
            rows={check.points}
            empty=""
            columns={[
              { title: "At", cell: ({ at }) => <code>{at}</code> },
              { title: "Raw", cell: ({ raw }) => <code>{raw}</code> },
              { title: "Point", cell: ({ point }) => point },
              { title: "Read as", cell: ({ decoded }) => decoded },
            ]}
          />
        </details>
      )}
    </>
  );
}

function Device({
  site,
  status: { device, role, polled, failure },
}: {
  site: string;
  status: DeviceStatus;
}) {
  const [result, setResult] = useState<CheckDeviceResponse>();
  const check = async () => {
    setResult(undefined);
    setResult(await api.devices.checkDevice({ site, device }));
  };
  return (
    <Card
      title={`${device} (${label(role)})`}
      about={sentence(failure) || "Have the agent poll it now, and see what it says."}
      actions={
        polled && (
          <Action look="primary" name={`Check now: ${device}`} run={check}>
            Check now
          </Action>
        )
      }
    >
      {result && <Findings result={result} />}
    </Card>
  );
}

function GoLive({ site }: { site: string }) {
  const query = useQuery(site, () => api.sites.goLive({ site, dryRun: true }), { everyMs: 3000 });
  return (
    <Card title="Take it live" about="Only a live site reaches dispatch.">
      <Loaded query={query}>
        {({ missing }) =>
          missing.length > 0 ? (
            <>
              <p>It still lacks:</p>
              <Lines lines={missing.map(sentence)} />
            </>
          ) : (
            <div class="row">
              <Action look="primary" run={() => api.sites.goLive({ site }).then(query.reload)}>
                Go live
              </Action>
            </div>
          )
        }
      </Loaded>
    </Card>
  );
}

function SiteDevices({ id }: { id: string }) {
  const can = useCan();
  const query = useSiteStatus(id);
  const state = useFleet()?.byId.get(id)?.state;
  return (
    <Loaded query={query}>
      {({ devices, link }) => (
        <>
          <div class="row">
            <h2>
              <SiteLink id={id} />
            </h2>
            {link === "up" && query.fresh ? (
              <Badge tone="normal">Agent connected</Badge>
            ) : (
              <Badge tone={link === "none" ? "unmonitored" : "unknown"}>
                {SILENT_AGENTS[link] ?? "Agent is silent"}
              </Badge>
            )}
          </div>
          {devices.length === 0 && (
            <Empty>It has no device. Add one by spreadsheet or fleet file.</Empty>
          )}
          {devices.map((status) => (
            <Device key={status.device} site={id} status={status} />
          ))}
          <Wirings site={id} />
          {can("CreateJoinToken") && <InstallLine site={id} />}
          {can("GoLive") && state === "commissioning" && <GoLive site={id} />}
        </>
      )}
    </Loaded>
  );
}

export function Devices({ site }: { site: string | undefined }) {
  return site ? (
    <SiteDevices id={site} />
  ) : (
    <Card title="Check a device, or install an agent">
      <SitePicker to={["setup", "devices"]} />
    </Card>
  );
}
