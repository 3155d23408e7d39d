#include <algorithm>
#include <map>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "bdawatch/v1/directory.pb.h"
#include "lib/base/text.h"
#include "lib/base/times.h"
#include "lib/config/problems.h"
#include "lib/domain/icalendar/turns.h"
#include "lib/domain/messaging/on_call.h"
#include "lib/model/vocabulary.h"
#include "services/api/auth/access.h"
#include "services/api/draft_answer.h"
#include "services/api/fleet/agency_scope.h"
#include "services/api/fleet/record_removal.h"
#include "services/api/handlers/bindings.h"
#include "services/api/queries/find_records.h"
#include "services/api/validation/fleet_check.h"

namespace bdawatch::api {
namespace {

constexpr uint32_t kUsualDaysShown = 14;
// An override that ended this long ago is dropped, so that the list never fills.
constexpr absl::Duration kOverrideKept = absl::Hours(60 * 24);

absl::StatusOr<v1::Rota> FindRota(const store::FleetConfig& config, const std::string& id) {
  if (config.rotas.contains(id)) return config.rotas.at(id);
  return NotFound("there is no rota {}; {}", Quote(id), Suggest(id, IdsOf(config.rotas)));
}

v1::OnCall OnCallOf(const Directory& directory, const v1::Rota& rota, absl::Time at,
                    uint32_t days) {
  const messaging::RotaSchedule schedule(directory, rota);
  v1::OnCall on_call;
  *on_call.mutable_rota() = rota;
  *on_call.mutable_recipients() = schedule.At(at).value_or(v1::Turn()).recipients();
  for (v1::Turn& turn : schedule.Between(at, at + days * absl::Hours(24)))
    *on_call.add_turns() = std::move(turn);
  return on_call;
}

absl::Status EditOverrides(const v1::OverrideOnCallRequest& request, absl::Time now,
                           v1::Rota& rota) {
  const absl::TimeZone zone = ZoneNamed(rota.time_zone());
  const auto end_of = [&](const v1::Override& each) {
    const auto end = messaging::ParseRotaTime(each.to(), /*is_end=*/true);
    return end.ok() ? absl::FromCivil(*end, zone) : absl::InfiniteFuture();
  };
  ASSIGN_OR_RETURN(const absl::CivilSecond from,
                   Within("from", messaging::ParseRotaTime(request.override().from())));
  const auto begins_then = [&](const v1::Override& each) {
    return messaging::ParseRotaTime(each.from()).value_or(absl::CivilSecond()) == from;
  };
  auto& overrides = *rota.mutable_overrides();
  if (request.cancel() && std::ranges::none_of(overrides, begins_then))
    return NotFound("no override of {} begins then", rota.id());
  if (!request.cancel() && end_of(request.override()) <= now)
    return InvalidArgument("to: is in the past");
  const auto is_dropped = [&](const v1::Override& each) {
    return begins_then(each) || end_of(each) < now - kOverrideKept;
  };
  overrides.erase(std::remove_if(overrides.begin(), overrides.end(), is_dropped), overrides.end());
  if (!request.cancel()) *overrides.Add() = request.override();
  return absl::OkStatus();
}

// `added` is valid. Shifts repeat each week, so eight days of it are enough to look at.
absl::Status CheckIsInHours(const Directory& directory, const v1::Rota& rota,
                            const v1::Override& added) {
  const absl::TimeZone zone = ZoneNamed(rota.time_zone());
  ASSIGN_OR_RETURN(const absl::CivilSecond first, messaging::ParseRotaTime(added.from()));
  ASSIGN_OR_RETURN(const absl::CivilSecond last,
                   messaging::ParseRotaTime(added.to(), /*is_end=*/true));
  const absl::Time from = absl::FromCivil(first, zone);
  const absl::Time to = std::min(absl::FromCivil(last, zone), from + absl::Hours(8 * 24));
  if (!messaging::RotaSchedule(directory, rota).Between(from, to).empty()) return absl::OkStatus();
  return InvalidArgument(
      "that time is outside the shifts of {}, so nobody would be on call; add a shift or a holiday",
      rota.id());
}

// Serves DirectoryService, which directory.proto documents. Thread-safe.
class DirectoryHandler {
 public:
  explicit DirectoryHandler(const Backend& backend) : backend_(backend) {}

  absl::StatusOr<v1::ListAgenciesResponse> ListAgencies(const v1::ListAgenciesRequest& /*request*/,
                                                        const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto users, backend_.store.GetAll(store::kUsers));
    v1::ListAgenciesResponse response;
    for (const auto& [id, agency] : config->agencies) {
      if (!MaySeeRecordsOf(caller.user, id)) continue;
      const auto is_its = [&own = id](const auto& entry) { return entry.second.agency() == own; };
      v1::AgencySummary& summary = *response.add_agencies();
      *summary.mutable_agency() = agency;
      summary.set_sites(std::ranges::count_if(config->sites, [&](const auto& entry) {
        return is_its(entry) && entry.second.state() != site_state::kRetired;
      }));
      summary.set_users(std::ranges::count_if(users, is_its));
      summary.set_recipients(std::ranges::count_if(config->recipients, is_its));
    }
    return response;
  }

  absl::StatusOr<v1::ListCompaniesResponse> ListCompanies(
      const v1::ListCompaniesRequest& /*request*/, const Caller& caller) const {
    const v1::User& user = caller.user;
    ASSIGN_OR_RETURN(const auto config, backend_.config.Current());
    ASSIGN_OR_RETURN(const auto users, backend_.store.GetAll(store::kUsers));
    std::map<std::string, v1::CompanySummary> summaries;
    for (const auto& [id, site] : config->sites) {
      if (site.state() != site_state::kRetired && MaySee(user, site))
        summaries[site.company()].add_sites(id);
    }
    for (const auto& [name, each] : users) {
      if (name == user.name() || MaySeeRecordsOf(user, each.agency()))
        summaries[each.company()].add_users(name);
    }
    for (const auto& [id, recipient] : config->recipients) {
      if (MaySeeRecordsOf(user, recipient.agency()))
        summaries[recipient.company()].add_recipients(id);
    }
    v1::ListCompaniesResponse response;
    for (const auto& [id, company] : config->companies) {
      if (HasWholeAgency(user) ? !MayUse(user, company.agency()) : !summaries.contains(id))
        continue;
      *(*response.add_companies() = std::move(summaries[id])).mutable_company() = company;
    }
    return response;
  }

  absl::StatusOr<v1::ListOnCallResponse> ListOnCall(const v1::ListOnCallRequest& request,
                                                    const Caller& caller) const {
    if (request.days() > 366) return InvalidArgument("days: is at most 366");
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    if (!request.rota().empty()) RETURN_IF_ERROR(FindRota(scope.own(), request.rota()).status());
    const absl::Time at = request.has_at() ? FromProto(request.at()) : backend_.clock.Now();
    v1::ListOnCallResponse response;
    for (const auto& [id, rota] : scope.own().rotas) {
      if (request.rota().empty() || request.rota() == id)
        *response.add_rotas() =
            OnCallOf(scope.own(), rota, at, request.days() > 0 ? request.days() : kUsualDaysShown);
    }
    return response;
  }

  absl::StatusOr<v1::OverrideOnCallResponse> OverrideOnCall(
      const v1::OverrideOnCallRequest& request, const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    ConfigTransaction transaction(backend_, scope.own(), caller.user.name());
    v1::Fleet fleet;
    v1::Rota& rota = *fleet.add_rotas();
    ASSIGN_OR_RETURN(rota, FindRota(scope.own(), request.rota()));
    RETURN_IF_ERROR(EditOverrides(request, transaction.now(), rota));
    transaction.PutFleet(fleet);
    // The request has only the one override, so its place in the rota would mean nothing.
    if (const absl::Status checked =
            CheckFleet(fleet, scope.own(), transaction.after, transaction.now());
        !checked.ok()) {
      const std::string place = ItemPath("rotas[0]", "overrides", rota.overrides_size() - 1) + ".";
      return absl::Status(checked.code(), absl::StrReplaceAll(checked.message(), {{place, ""}}));
    }
    if (!request.cancel())
      RETURN_IF_ERROR(CheckIsInHours(transaction.after, rota, request.override()));
    v1::OverrideOnCallResponse response;
    *response.mutable_on_call() =
        OnCallOf(transaction.after, rota, transaction.now(), kUsualDaysShown);
    DraftAnswer(response);
    RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::ImportOnCallResponse> ImportOnCall(const v1::ImportOnCallRequest& request,
                                                        const Caller& caller) const {
    ASSIGN_OR_RETURN(const auto scope, AgencyScope::Read(backend_, caller.user.agency()));
    ASSIGN_OR_RETURN(const v1::Rota rota, FindRota(scope.own(), request.rota()));
    ConfigTransaction transaction(backend_, scope.own(), caller.user.name());
    v1::RotaCalendar calendar;
    calendar.set_id(rota.id());
    v1::ImportOnCallResponse response;
    if (!request.clear()) {
      std::vector<v1::Recipient> people;
      for (const auto& [id, recipient] : scope.own().recipients) {
        if (std::ranges::count(rota.people(), id) > 0) people.push_back(recipient);
      }
      ASSIGN_OR_RETURN(const auto turns,
                       icalendar::ReadTurns(request.calendar(), people, ZoneNamed(rota.time_zone()),
                                            transaction.now()));
      calendar.mutable_turns()->Add(turns.begin(), turns.end());
      response.set_turns(turns.size());
      *response.mutable_ends_at() = std::ranges::max(turns, {}, [](const v1::Turn& turn) {
                                      return turn.to().seconds();
                                    }).to();
    }
    transaction.PutRotaCalendar(rota, request.clear() ? nullptr : &calendar);
    *response.mutable_on_call() =
        OnCallOf(transaction.after, rota, transaction.now(), kUsualDaysShown);
    DraftAnswer(response);
    if (!request.dry_run()) RETURN_IF_ERROR(transaction.Commit());
    return response;
  }

  absl::StatusOr<v1::RemoveRecordResponse> RemoveRecord(const v1::RemoveRecordRequest& request,
                                                        const Caller& caller) const {
    RETURN_IF_ERROR(RemoveDirectoryRecord(backend_, request, caller.user));
    return v1::RemoveRecordResponse();
  }

 private:
  const Backend backend_;
};

}  // namespace

void BindDirectoryHandler(const HandlerContext& context, CallDispatcher& dispatcher) {
  dispatcher.Bind(std::make_shared<DirectoryHandler>(context.backend),
                  &DirectoryHandler::ListAgencies, &DirectoryHandler::ListCompanies,
                  &DirectoryHandler::ListOnCall, &DirectoryHandler::OverrideOnCall,
                  &DirectoryHandler::ImportOnCall, &DirectoryHandler::RemoveRecord);
}

}  // namespace bdawatch::api
