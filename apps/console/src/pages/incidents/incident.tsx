import { api } from "../../api/client";
import { useFleet } from "../../state/fleet";
import { useQuery } from "../../state/query";
import { href } from "../../state/route";
import { useCan, useSession } from "../../state/session";
import { Action } from "../../ui/action";
import { Page } from "../../ui/layout";
import { Loaded } from "../../ui/loaded";
import { Time } from "../../ui/time";
import { Notice } from "../../ui/tone";
import { signalLabel } from "../../words/text";
import { Deadlines } from "./deadlines";
import { IncidentBadge } from "./incidents";
import { Proof } from "./proof";
import { WorkEntries } from "./work_entries";

export function IncidentPage({ id }: { id: string }) {
  const can = useCan();
  const { user } = useSession();
  const query = useQuery(id, async () => (await api.incidents.getIncident({ id })).incident, {
    everyMs: 3000,
  });
  const incident = query.data;
  const site = useFleet()?.byId.get(incident?.site ?? "");
  const unanswered = site?.incident?.id === id && site.concern?.unanswered;
  return (
    <Page
      title={incident ? incident.signals.map(signalLabel).join(", ") : "Incident"}
      about={
        incident && (
          <div class="row">
            <IncidentBadge incident={incident} />
            {/* A company may be assigned an incident at a building that it cannot open. */}
            {site || !user?.company ? (
              <a href={href("sites", incident.site)}>{site?.name ?? incident.site}</a>
            ) : (
              <b>{incident.site}</b>
            )}
            <span>
              Began <Time at={incident.startedAt} />
              {incident.endedAt && (
                <>
                  ; ended <Time at={incident.endedAt} />
                </>
              )}
            </span>
          </div>
        )
      }
      actions={
        unanswered &&
        can("AcknowledgeIncident") && (
          <Action look="primary" run={() => api.incidents.acknowledgeIncident({ id })}>
            Acknowledge
          </Action>
        )
      }
    >
      <Loaded query={query}>
        {(loaded) => (
          <>
            {loaded.closedBecause && (
              <Notice tone="neutral">
                It was closed without being seen to end: {loaded.closedBecause}.
              </Notice>
            )}
            {loaded.late && (
              <Notice tone="neutral">It was already over when the server learned of it.</Notice>
            )}
            <Deadlines incident={loaded} />
            <WorkEntries incident={loaded} onChange={query.reload} />
            <Proof incident={loaded} version={site?.logEntries} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
