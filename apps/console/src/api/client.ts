// The console's only access to the server: the public API, as any script would call it.
import { createClient, type Interceptor } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-web";
import { AgentService } from "@proto/agent_pb";
import { AlarmService } from "@proto/alarm_pb";
import { AttachmentService } from "@proto/attachment_pb";
import { AuditService } from "@proto/audit_pb";
import { ConsoleService } from "@proto/console_pb";
import { ControlService } from "@proto/control_pb";
import { DemoService } from "@proto/demo_pb";
import { DeviceService } from "@proto/device_pb";
import { DonorService } from "@proto/donor_pb";
import { FleetService } from "@proto/fleet_pb";
import { IncidentService } from "@proto/incident_pb";
import { InventoryService } from "@proto/inventory_pb";
import { JurisdictionService } from "@proto/jurisdiction_pb";
import { LogBookService } from "@proto/logbook_pb";
import { LookupService } from "@proto/lookup_pb";
import { NotifyService } from "@proto/notify_pb";
import { ProfileService } from "@proto/profile_pb";
import { SiteService } from "@proto/site_life_pb";
import { StatusService } from "@proto/status_pb";
import { SubmissionService } from "@proto/submission_pb";
import { UserService } from "@proto/user_pb";
import { WatchService } from "@proto/watch_pb";

import { withRequestId } from "./request_ids";

const withSessionCookie: Interceptor = (next) => (request) => {
  request.header.set("Bdawatch-Session", "cookie");
  return next(request);
};

const transport = createConnectTransport({
  // Relative, so that a proxy may serve the console under a prefix.
  baseUrl: new URL(".", location.href).href,
  useBinaryFormat: true,
  defaultTimeoutMs: 120_000,
  interceptors: [withSessionCookie, withRequestId],
});

export const api = {
  agents: createClient(AgentService, transport),
  alarms: createClient(AlarmService, transport),
  attachments: createClient(AttachmentService, transport),
  audit: createClient(AuditService, transport),
  console: createClient(ConsoleService, transport),
  control: createClient(ControlService, transport),
  demo: createClient(DemoService, transport),
  devices: createClient(DeviceService, transport),
  donors: createClient(DonorService, transport),
  fleet: createClient(FleetService, transport),
  incidents: createClient(IncidentService, transport),
  inventory: createClient(InventoryService, transport),
  jurisdictions: createClient(JurisdictionService, transport),
  logBook: createClient(LogBookService, transport),
  lookup: createClient(LookupService, transport),
  notify: createClient(NotifyService, transport),
  profiles: createClient(ProfileService, transport),
  sites: createClient(SiteService, transport),
  status: createClient(StatusService, transport),
  submissions: createClient(SubmissionService, transport),
  users: createClient(UserService, transport),
  watch: createClient(WatchService, transport),
};

/** Fetches every page of a list call. */
export async function allPages<Page extends { nextPageToken: string }>(
  list: (pageToken: string) => Promise<Page>,
  firstToken = "",
): Promise<Page[]> {
  const pages: Page[] = [];
  let token = firstToken;
  do {
    const page = await list(token);
    pages.push(page);
    token = page.nextPageToken;
  } while (token !== "");
  return pages;
}

/** The delivery attempts in the log of a site, or else of the fleet. */
export async function listAttempts(filter: { site?: string; incident?: string }, firstToken = "") {
  const list = (pageToken: string) => api.audit.listLogEntries({ ...filter, pageToken });
  return (await allPages(list, firstToken))
    .flatMap((page) => page.entries)
    .flatMap(({ what }) => (what.case === "deliveryAttempted" ? [what.value] : []));
}
