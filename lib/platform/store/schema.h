#pragma once

#include <string>

// Every key in Redis. With the messages that they hold, this is the store's format.
namespace bdawatch::storage {
class AgentCursor;
class ApiToken;
class AppliedRecord;
class Audience;
class EnrolledAgent;
class Event;
class FleetState;
class JoinGrant;
class JurisdictionText;
class LogHead;
class Login;
class Notice;
class PendingDelivery;
class Process;
class ProfileText;
class ProgramPiece;
class Proposal;
class ReportSent;
class Rollup;
class SignInTally;
class SiteState;
}  // namespace bdawatch::storage

namespace bdawatch::v1 {
class Agency;
class Alarm;
class Attachment;
class Company;
class Connection;
class Credential;
class DonorSite;
class Hunt;
class Incident;
class Notifications;
class Recipient;
class Registry;
class Rollout;
class Rota;
class RotaCalendar;
class Settings;
class Site;
class Smtp;
class Submission;
class Twilio;
class User;
class Wiring;
}  // namespace bdawatch::v1

namespace bdawatch::store {

inline constexpr int kFormat = 1;

// A hash from ids to serialized messages.
struct AnyRecordTable {
  const char* key;
  bool sealed = false;
  // A reader that finds a record unreadable sets it aside, and goes on as if there were none. The
  // other tables' records cannot be done without, so their owners decide.
  bool set_aside_unreadable = false;
};
template <typename Record>
struct Table : AnyRecordTable {};

// A sorted set that orders its members as text, for paging.
struct Index {
  const char* key;
};

// A stream with one reader, which keeps its position in `cursor_key` and trims what it has read.
struct AnyStream {
  const char* key;
  const char* cursor_key;
};
template <typename Entry>
struct Stream : AnyStream {};

// The id in a table that holds one record.
inline constexpr char kOnly[] = "fleet";

// Others may share the Redis, so nothing outside this pattern is touched.
inline constexpr char kEveryKey[] = "bdawatch:*";

// Holds kFormat, or kBeingRestored.
inline constexpr char kFormatKey[] = "bdawatch:format";
inline constexpr char kBeingRestored[] = "restoring";
// A sealed constant, which a service unseals to check that it has the right key.
inline constexpr char kKeyCheckKey[] = "bdawatch:key-check";

// The configuration. Written by the API.
// By a record's place, as "sites/harbor-tower": a random id that is new with each change to it.
inline constexpr char kRevisionsKey[] = "bdawatch:revisions";
// A short stream that names the latest changes, each as "REVISION PLACE". Caches follow it.
inline constexpr char kChangesKey[] = "bdawatch:changes";
inline constexpr Table<v1::Settings> kSettings{{"bdawatch:settings"}};
inline constexpr Table<v1::Smtp> kSmtp{{.key = "bdawatch:smtp", .sealed = true}};
inline constexpr Table<v1::Twilio> kTwilio{{.key = "bdawatch:twilio", .sealed = true}};
inline constexpr Table<v1::Notifications> kNotifications{
    {.key = "bdawatch:notifications", .sealed = true}};
inline constexpr Table<v1::Credential> kCredentials{
    {.key = "bdawatch:credentials", .sealed = true}};
inline constexpr Table<v1::Recipient> kRecipients{{.key = "bdawatch:recipients", .sealed = true}};
// Each record as a fleet file last applied it, by kind and id.
inline constexpr Table<storage::AppliedRecord> kApplied{
    {.key = "bdawatch:applied", .sealed = true, .set_aside_unreadable = true}};
inline constexpr Table<v1::DonorSite> kDonorSites{{"bdawatch:donor-sites"}};
inline constexpr Table<storage::ProfileText> kProfiles{{"bdawatch:profiles"}};
inline constexpr Table<storage::JurisdictionText> kJurisdictions{{"bdawatch:jurisdictions"}};
inline constexpr Table<v1::Site> kSites{{"bdawatch:sites"}};
inline constexpr Table<v1::Agency> kAgencies{{"bdawatch:agencies"}};
inline constexpr Table<v1::Company> kCompanies{{"bdawatch:companies"}};
inline constexpr Table<v1::Rota> kRotas{{"bdawatch:rotas"}};
inline constexpr Table<v1::RotaCalendar> kRotaCalendars{{"bdawatch:rota-calendars"}};
inline constexpr Table<v1::Wiring> kWirings{{"bdawatch:wirings"}};
inline constexpr Table<v1::Rollout> kRollout{{"bdawatch:rollout"}};
// The rollout's program, by "SHA256/OFFSET". It is kept until the rollout is done or replaced.
inline constexpr Table<storage::ProgramPiece> kProgramPieces{{"bdawatch:program-pieces"}};

// Written by the API. The ids of the first two are "SITE.RANDOM"; see IdAtSite().
inline constexpr Table<v1::Attachment> kAttachments{
    {.key = "bdawatch:attachments", .set_aside_unreadable = true}};
inline constexpr Table<v1::Submission> kSubmissions{
    {.key = "bdawatch:submissions", .set_aside_unreadable = true}};
inline constexpr Table<v1::Registry> kFccRegistry{
    {.key = "bdawatch:fcc-registry", .set_aside_unreadable = true}};
// By recipient.
inline constexpr Table<storage::ReportSent> kReportsSent{
    {.key = "bdawatch:reports-sent", .set_aside_unreadable = true}};
// By site.
inline constexpr Table<storage::Rollup> kRollups{{"bdawatch:rollups"}};

// No site's id has a dot, so with no `rest` this is the prefix of one site's records.
inline std::string IdAtSite(const std::string& site, const std::string& rest = "") {
  return site + "." + rest;
}

// Who may connect. Tokens and grants are kept under the SHA-256 of their secret.
inline constexpr Table<v1::User> kUsers{{.key = "bdawatch:users", .set_aside_unreadable = true}};
inline constexpr Table<storage::ApiToken> kApiTokens{
    {.key = "bdawatch:api-tokens", .set_aside_unreadable = true}};
inline constexpr Table<storage::Login> kLogins{
    {.key = "bdawatch:logins", .sealed = true, .set_aside_unreadable = true}};
inline constexpr Table<storage::SignInTally> kSignInTallies{
    {.key = "bdawatch:sign-in-tallies", .set_aside_unreadable = true}};
inline constexpr Table<storage::JoinGrant> kJoinGrants{
    {.key = "bdawatch:join-grants", .set_aside_unreadable = true}};
inline constexpr Table<storage::EnrolledAgent> kAgents{
    {.key = "bdawatch:agents", .set_aside_unreadable = true}};
inline constexpr Table<storage::AgentCursor> kAgentCursors{
    {.key = "bdawatch:agent-cursors", .set_aside_unreadable = true}};
// By agent. Written by the collectors.
inline constexpr Table<v1::Connection> kConnections{
    {.key = "bdawatch:connections", .set_aside_unreadable = true}};

// The pipeline.
inline constexpr Stream<storage::Event> kEvents{{"bdawatch:events", "bdawatch:events:cursor"}};
inline constexpr Stream<storage::Notice> kNotices{{"bdawatch:notices", "bdawatch:notices:cursor"}};
// A list of the latest storage::SetAside. An element may also be a bare stream entry.
inline constexpr char kSetAsideKey[] = "bdawatch:parked";
inline constexpr Table<storage::PendingDelivery> kDeliveries{{"bdawatch:deliveries"}};
// By site.
inline constexpr Table<storage::Audience> kAudiences{{"bdawatch:audiences"}};
// A hash from "SERVICE/ALERT" to the conditions that an alert at a paging service waits for.
inline constexpr char kOpenAlertsKey[] = "bdawatch:open-alerts";
// Holds a storage::LinkGrant. The index's members are "EXPIRY/ID".
inline constexpr Index kLinksByExpiry{"bdawatch:links-by-expiry"};
inline std::string LinkKey(const std::string& id) { return "bdawatch:link:" + id; }
// Holds a sealed storage::RequestRecord, and expires.
inline std::string RequestKey(const std::string& id) { return "bdawatch:request:" + id; }
// Written only to learn whether a write is possible.
inline constexpr char kProbeKey[] = "bdawatch:probe";
// Holds the number of one writer's last commit, and expires.
inline std::string CommitKey(const std::string& writer) { return "bdawatch:commit:" + writer; }
// Holds a storage::TimeRecord.
inline constexpr char kTimeKey[] = "bdawatch:time";
// The id of the last `store_unreachable` that was logged, and the one that every notifier gives
// next.
inline constexpr char kLastStoreAlarmKey[] = "bdawatch:last-store-alarm";
inline constexpr char kNextStoreAlarmKey[] = "bdawatch:next-store-alarm";

// A short stream of v1::Command that every collector reads, and a list that expires for each
// result.
inline constexpr char kCommandsKey[] = "bdawatch:commands";
inline std::string ResultKey(const std::string& command) { return "bdawatch:result:" + command; }

// Written by the API. Recent requests for approval, used to find a request's site. The site's state
// says whether a request is still open.
inline constexpr Table<storage::Proposal> kProposals{
    {.key = "bdawatch:proposals", .set_aside_unreadable = true}};
inline constexpr Table<v1::Hunt> kHunts{{.key = "bdawatch:hunts", .set_aside_unreadable = true}};
// By donor site: only the id of its latest hunt. Starting a hunt is conditional on it.
inline constexpr Table<v1::Hunt> kLatestHunts{
    {.key = "bdawatch:latest-hunts", .set_aside_unreadable = true}};

// The rules' state. Written by the alarms leader.
inline constexpr Table<storage::FleetState> kFleetState{{"bdawatch:fleet-state"}};
inline constexpr Table<storage::SiteState> kSiteStates{{"bdawatch:site-states"}};
inline constexpr Table<storage::LogHead> kLogHeads{{"bdawatch:log-heads"}};

// Records that are listed newest first. An index's member is "MILLISECONDS/SITE/ID".
template <typename Record>
struct Archive {
  Table<Record> table;
  Index all;
  Index active;
};
inline constexpr Archive<v1::Alarm> kAlarms{
    {{.key = "bdawatch:alarms", .set_aside_unreadable = true}},
    {"bdawatch:alarms:all"},
    {"bdawatch:alarms:active"}};
inline constexpr Archive<v1::Incident> kIncidents{
    {{.key = "bdawatch:incidents", .set_aside_unreadable = true}},
    {"bdawatch:incidents:all"},
    {"bdawatch:incidents:active"}};

// A list of storage::ChainedEntry. The fleet's log has the empty name.
inline std::string LogKey(const std::string& site) { return "bdawatch:log:" + site; }

// A list of v1::Period, oldest first: days, or five minutes at a time.
inline std::string HistoryKey(const std::string& site, bool daily) {
  return (daily ? "bdawatch:days:" : "bdawatch:lately:") + site;
}

inline constexpr Table<storage::Process> kProcesses{
    {.key = "bdawatch:processes", .set_aside_unreadable = true}};

// Holds the leader's nonce, and expires.
inline std::string LeaseKey(const std::string& service) { return "bdawatch:lease:" + service; }

}  // namespace bdawatch::store
