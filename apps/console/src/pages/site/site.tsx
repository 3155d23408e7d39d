import { api } from "../../api/client";
import { useFleet } from "../../state/fleet";
import { useQuery } from "../../state/query";
import { href } from "../../state/route";
import { useCan } from "../../state/session";
import { Page, Tabs } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { Badge, ConditionBadge } from "../../ui/tone";
import { Hold } from "../control/hold";
import { ReportOutage } from "../incidents/report_outage";
import { useJurisdictionNames } from "../setup/choices";
import { Attachments } from "./attachments";
import { Charts } from "./charts";
import { Log } from "./log";
import { LogBook } from "./log_book";
import { Overview } from "./overview";
import { Tests } from "./tests";

const TABS = [
  { id: "panel", title: "Panel" },
  { id: "charts", title: "Charts" },
  { id: "log", title: "Log" },
  { id: "tests", title: "Tests" },
  { id: "log-book", title: "Log book" },
];

export function SitePage({ id, tab = "panel" }: { id: string; tab?: string }) {
  const summary = useFleet()?.byId.get(id);
  const can = useCan();
  const version = summary?.logEntries;
  const jurisdictionName = useJurisdictionNames();
  const query = useQuery(id, async () => (await api.inventory.listSites({ site: id })).sites[0], {
    version,
  });
  const site = query.data;
  return (
    <Page
      title={site?.name ?? summary?.name ?? id}
      about={
        site && (
          <div class="row">
            {summary && <ConditionBadge site={summary} />}
            {site.state === "retired" && <Badge tone="neutral">Retired</Badge>}
            {[site.address, jurisdictionName(site.jurisdiction), site.simulated && "Simulated"]
              .filter(Boolean)
              .join(" · ")}
          </div>
        )
      }
      actions={
        summary && (
          <>
            <Hold site={summary} />
            {site?.state === "live" && <ReportOutage site={site} />}
            {can("CheckDevice") && (
              <a class="button" href={href("setup", "devices", id)}>
                Set-up
              </a>
            )}
            <a class="button" href={href("control", id)}>
              Control
            </a>
          </>
        )
      }
    >
      <Tabs name="This building" base={["sites", id]} tabs={TABS} current={tab} />
      <Loaded query={query}>
        {(loaded) => {
          if (tab === "charts") return <Charts site={loaded} />;
          if (tab === "log") return <Log site={id} version={version} />;
          if (tab === "tests") return <Tests site={loaded} version={version} />;
          if (tab === "log-book") return <LogBook site={id} version={version} />;
          return (
            <>
              <Overview site={loaded} />
              {can("ListAttachments") && <Attachments site={id} version={version} />}
            </>
          );
        }}
      </Loaded>
    </Page>
  );
}
