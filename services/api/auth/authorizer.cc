#include "services/api/auth/authorizer.h"

#include <fmt/format.h>

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "bdawatch/v1/options.pb.h"
#include "lib/base/json.h"
#include "lib/base/log.h"
#include "lib/base/text.h"
#include "lib/net/rpc/methods.h"
#include "lib/platform/store/events.h"
#include "services/api/auth/access.h"
#include "services/api/queries/find_records.h"

namespace bdawatch::api {
namespace {

namespace pb = google::protobuf;

const pb::MethodDescriptor& MethodOf(const pb::Message& request) {
  return *MethodFor(*request.GetDescriptor());
}

const v1::Access& AccessOf(const pb::Message& request) {
  return MethodOf(request).options().GetExtension(v1::access);
}

std::string TextAt(const pb::Message& request, const std::string& path) {
  const pb::Message* message = &request;
  for (const auto name : absl::StrSplit(path, '.')) {
    const pb::FieldDescriptor* field = message->GetDescriptor()->FindFieldByName(std::string(name));
    if (field->message_type() == nullptr)
      return message->GetReflection()->GetString(*message, field);
    message = &message->GetReflection()->GetMessage(*message, field);
  }
  return "";
}

bool IsOutsider(const v1::User& user, const v1::Site& site) {
  return (!user.agency().empty() && user.agency() != site.agency()) ||
         (!user.company().empty() && user.company() != site.company());
}

}  // namespace

absl::StatusOr<v1::User> Authorizer::Identify(const pb::Message& request,
                                              const std::string& authorization) const {
  if (AccessOf(request).anonymous()) return v1::User();
  return Authenticate(backend_.store, authorization, backend_.clock.Now());
}

absl::Status Authorizer::Authorize(const pb::Message& request, const v1::User& user) const {
  const pb::MethodDescriptor& method = MethodOf(request);
  if (!method.options().HasExtension(v1::access))
    return PermissionDenied("{} does not say who may call it", method.name());
  const v1::Access& access = AccessOf(request);
  if (!access.roles().empty() && std::ranges::count(access.roles(), user.role()) == 0) {
    return PermissionDenied("{} is for the role {}{}, and {} has the role {}", method.name(),
                            fmt::join(access.roles(), " or "),
                            access.control() ? " with a current license" : "", user.name(),
                            user.role());
  }
  if (HasWholeFleet(user) && !access.control()) return absl::OkStatus();

  const absl::StatusOr<Subject> subject = SubjectOf(request);
  if (!subject.ok() && !absl::IsNotFound(subject.status())) return subject.status();
  ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
  bool in_scope = HasWholeFleet(user);
  if (!in_scope && subject.ok()) {
    ASSIGN_OR_RETURN(in_scope, IsInScope(request, *subject, *config, user));
  }
  if (!in_scope) {
    return PermissionDenied(
        "{} is limited to some buildings, and that request is not for one of them", user.name());
  }
  if (!access.control()) return absl::OkStatus();
  const auto site = config->sites.find(subject.value_or(Subject()).site);
  return CheckLicense(
      user,
      site != config->sites.end() ? config->JurisdictionOf(site->second).zone : absl::UTCTimeZone(),
      backend_.clock.Now());
}

void Authorizer::LogFailure(const pb::Message& request, const v1::User& user,
                            const absl::Status& why) const {
  const bool control = AccessOf(request).control();
  if (user.name().empty() || (!control && !absl::IsPermissionDenied(why))) return;
  log::Warning("refused an API call",
               {{"user", user.name()}, {"call", MethodOf(request).name()}, {"cause", why}});
  if (const std::lock_guard lock(mutex_); !refusals_.Take(backend_.clock.Uptime())) return;

  const auto config = backend_.config.Current();
  std::string site = SubjectOf(request).value_or(Subject()).site;
  // An outsider must not write in a building's log, nor be named to those who read it.
  if (!config.ok() || !(*config)->sites.contains(site) ||
      IsOutsider(user, (*config)->sites.at(site)))
    site.clear();
  storage::Event event = store::NewEvent(site, backend_.clock.Now(), user.name());
  v1::Refusal& refusal = *event.mutable_call_refused();
  refusal.set_call(MethodOf(request).name());
  refusal.set_because(OneLine(Message(why)));
  if (control) {
    std::string json = ToJson(request);
    absl::RemoveExtraAsciiWhitespace(&json);
    refusal.set_request(OneLine(json, 1000));
  }
  store::Transaction transaction = backend_.store.BeginWithoutReplica();
  transaction.Append(store::kEvents, event);
  transaction.Commit().IgnoreError();  // The warning above has recorded it anyway.
}

absl::StatusOr<Authorizer::Subject> Authorizer::SubjectOf(const pb::Message& request) const {
  const v1::Access& access = AccessOf(request);
  store::Store& store = backend_.store;
  if (access.has_alarm()) {
    ASSIGN_OR_RETURN(const v1::Alarm alarm, FindAlarm(store, TextAt(request, access.alarm())));
    return alarm.site().empty() ? Subject{.agency = alarm.agency()} : Subject{alarm.site()};
  }
  if (access.has_incident()) {
    ASSIGN_OR_RETURN(const auto incident, FindIncident(store, TextAt(request, access.incident())));
    return Subject{incident.site(), incident.id()};
  }
  if (access.has_attachment()) {
    ASSIGN_OR_RETURN(const auto file, FindAttachment(store, TextAt(request, access.attachment())));
    return Subject{file.site(), file.incident()};
  }
  if (access.has_submission()) {
    ASSIGN_OR_RETURN(const auto test, FindSubmission(store, TextAt(request, access.submission())));
    return Subject{test.site()};
  }
  return Subject{
      access.has_site() ? TextAt(request, access.site()) : "",
      access.assigned_incident().empty() ? "" : TextAt(request, access.assigned_incident())};
}

absl::StatusOr<bool> Authorizer::IsInScope(const pb::Message& request, const Subject& subject,
                                           const store::FleetConfig& config,
                                           const v1::User& user) const {
  const v1::Access& access = AccessOf(request);
  if (subject.agency) return MaySeeRecordsOf(user, *subject.agency);
  if (subject.site.empty())
    return access.filtered() || (access.for_agencies() && HasWholeAgency(user));
  const auto site = config.sites.find(subject.site);
  if (site == config.sites.end()) return false;
  if (MaySee(user, site->second)) return true;
  if (subject.incident.empty() || user.company().empty()) return false;
  ASSIGN_OR_RETURN(const auto incident,
                   backend_.store.Get(store::kIncidents.table, subject.incident));
  return incident && IsAssignedTo(user, *incident, site->second);
}

}  // namespace bdawatch::api
