#include "services/collector/intake.h"

#include <fmt/format.h>

#include "lib/base/catching.h"
#include "lib/base/text.h"
#include "lib/crypto/crypto.h"
#include "lib/model/vocabulary.h"
#include "lib/platform/store/events.h"
#include "services/collector/connections.h"
#include "services/collector/enrollment.h"
#include "services/collector/split_report.h"

namespace bdawatch::collector {
namespace {

constexpr size_t kMaxUnansweredCommands = 32;
// So that a change for the whole fleet holds up no report.
constexpr int kAgentsUpdatedPerBatch = 500;
constexpr absl::Duration kUptimeEventEvery = absl::Seconds(1);

}  // namespace

Intake::Intake(const runtime::Environment& environment)
    : environment_(environment),
      fleet_config_(environment.store, store::FleetConfigCache::Scope::kReadOnly),
      commands_(environment.store),
      store_epoch_(environment.store.epoch()) {
  uptime_.set_collector(RandomId());
}

void Intake::Submit(std::shared_ptr<Session> stream, std::optional<v1::AttachRequest> message) {
  batcher_.Put(std::move(stream), std::move(message));
}

void Intake::Run(const std::stop_token& stop) {
  while (!stop.stop_requested()) {
    batcher_.Await(stop);
    RunOnce();
  }
  CloseAll({}, Unavailable("the collector is stopping"));
}

void Intake::RunOnce() {
  const Batch batch = batcher_.NextBatch();
  const absl::Status processed =
      Catching([&] { return stall_detector_.RunIteration([&] { return Process(batch); }); });
  if (const std::lock_guard lock(mutex_); status_ != processed) status_ = processed;
  if (!failures_.Note(processed)) {
    // The commit may or may not have happened. Each agent will reconnect and learn where to resume.
    CloseAll(batch, Unavailable("the server cannot store reports just now"));
    store_epoch_ = environment_.store.epoch();
  }
  throttle_.Release(environment_.clock.Uptime());
  attached_count_ = attached_.size();
  throttled_count_ = throttle_.waiting();
}

absl::Status Intake::CheckReady() const {
  const std::lock_guard lock(mutex_);
  return Within("the collector cannot store reports", status_);
}

absl::Status Intake::Process(const Batch& batch) {
  RETURN_IF_ERROR(ForwardCommands());
  if (environment_.store.epoch() != store_epoch_) return Unavailable("reconnected to the store");

  store::Transaction transaction = environment_.store.BeginWithoutReplica();
  transaction.RequireEpoch(store_epoch_);
  std::vector<PendingAck> acks;
  for (const ReceivedMessage& received : batch.messages) {
    UpdateAgent(received.stream->subject().name);
    AttachedAgent* const agent = Find(received.stream);
    if (!received.message) {
      if (agent != nullptr) Detach(received.stream->subject().name);
    } else if (agent == nullptr && received.message->has_hello()) {
      RETURN_IF_ERROR(HandleHello(received, transaction));
    } else if (agent != nullptr && received.message->has_report()) {
      acks.push_back(StoreReport(received, *agent, transaction));
    } else if (agent != nullptr && !received.message->has_hello()) {
      RETURN_IF_ERROR(HandleAside(received, *agent, transaction));
    } else {
      received.stream->Close(InvalidArgument("send one Hello, and then only Reports and results"));
    }
  }
  RETURN_IF_ERROR(AppendUptimeEvent(batch.complete_until, transaction));
  AppendUnreadableRecords(transaction);
  if (!transaction.empty()) RETURN_IF_ERROR(transaction.Commit());
  reports_ += acks.size();
  for (auto& [received, ack, events] : acks) {
    *ack.mutable_county_time() = ToProto(environment_.clock.Now());
    received->stream->Send(std::move(ack));
    // A stream that was replaced in this batch must not take its successor's place in the throttle.
    if (const AttachedAgent* agent = Find(received->stream)) ReadNext(*received, *agent, events);
  }
  for (int left = kAgentsUpdatedPerBatch; left > 0 && !to_update_.empty(); --left)
    UpdateAgent(std::string(*to_update_.begin()));
  return absl::OkStatus();
}

absl::Status Intake::HandleAside(const ReceivedMessage& received, AttachedAgent& agent,
                                 store::Transaction& transaction) {
  const v1::AttachRequest& message = received.message.value();
  const std::string& name = agent.stream->subject().name;
  if (message.has_result()) {
    if (std::erase(agent.commands, message.result().id()) > 0)
      store::PutResult(transaction, message.result());
  } else if (message.has_box()) {
    NoteBox(message.box(), agent.connection);
    transaction.Put(store::kConnections, name, agent.connection);
  } else if (message.has_wanted()) {
    v1::AttachResponse response = NewResponse();
    ASSIGN_OR_RETURN(*response.mutable_piece(),
                     offers_.ReadPiece(environment_.store, name, message.wanted()));
    agent.stream->Send(std::move(response));
  } else {
    agent.stream->Close(InvalidArgument("send one Hello, and then only Reports and results"));
  }
  ReadNext(received, agent);
  return absl::OkStatus();
}

void Intake::Detach(const std::string& name) {
  offers_.EndDownload(name);
  attached_.erase(name);
}

void Intake::ReadNext(const ReceivedMessage& received, const AttachedAgent& agent, size_t events) {
  const v1::AttachRequest& message = received.message.value();
  throttle_.Charge(received.stream, message.ByteSizeLong(),
                   std::max<size_t>(events, 1) + message.report().transitions_size(),
                   agent.sites.size(), environment_.clock.Uptime());
}

absl::Status Intake::ForwardCommands() {
  ASSIGN_OR_RETURN(const std::vector<v1::Command> commands, commands_.ReadNew());
  // In this order, so that a command never overtakes the configuration that it was issued under.
  RETURN_IF_ERROR(RefreshAssignments());
  for (const v1::Command& command : commands) {
    UpdateAgent(command.agent());
    const auto agent = attached_.find(command.agent());
    if (agent == attached_.end() || environment_.clock.Now() > FromProto(command.expires_at()))
      continue;
    if (command.has_dismiss()) {
      Dismiss(agent->second);
      Detach(command.agent());
      continue;
    }
    std::deque<std::string>& unanswered = agent->second.commands;
    if (command.has_check() || command.has_read()) unanswered.push_back(command.id());
    if (unanswered.size() > kMaxUnansweredCommands) unanswered.pop_front();
    v1::AttachResponse response = NewResponse();
    *response.mutable_command() = command;
    agent->second.stream->Send(std::move(response));
  }
  return absl::OkStatus();
}

void Intake::Dismiss(AttachedAgent& agent) const {
  // An empty configuration makes the agent delete its credentials.
  v1::AttachResponse response = NewResponse();
  *response.mutable_config() = assignments_.ConfigFor({}, "").value_or(v1::AgentConfig());
  agent.stream->Send(std::move(response));
  agent.stream->Close(PermissionDenied("agent {} was revoked", agent.stream->subject().name));
}

bool Intake::IsRenewalDue(AttachedAgent& agent) const {
  const absl::Time now = environment_.clock.Now();
  if (now < agent.renew_at) return false;
  // The collector does not learn whether renewal succeeded, so it asks again at intervals.
  agent.renew_at = now + FromProto(assignments_.fleet_config().settings.certificate_lifetime()) / 8;
  return true;
}

absl::Status Intake::RefreshAssignments() {
  ASSIGN_OR_RETURN(const auto fleet_config, fleet_config_.Current());
  offers_.Follow(fleet_config->rollout);
  if (std::optional<std::set<std::string>> agents = assignments_.Update(fleet_config)) {
    to_update_.merge(*agents);
  } else {
    for (const auto& [name, agent] : attached_) to_update_.insert(name);
  }
  return absl::OkStatus();
}

void Intake::UpdateAgent(const std::string& name) {
  if (to_update_.erase(name) == 0 || !attached_.contains(name)) return;
  AttachedAgent& agent = attached_.at(name);
  // A revoked agent gets an empty configuration, and so deletes its credentials.
  SendConfigIfChanged(agent);
  if (!agent.sites.empty()) return;
  const absl::Status enrolled = CheckEnrolled(environment_.store, agent.stream->subject());
  if (enrolled.ok()) return;
  agent.stream->Close(enrolled);
  Detach(name);
}

// Of the services that reach the rules, only the collector reads all of the configuration.
void Intake::AppendUnreadableRecords(store::Transaction& transaction) {
  const std::map<std::string, std::string>& unreadable = assignments_.fleet_config().unreadable;
  if (unreadable_ == unreadable) return;
  unreadable_ = unreadable;
  storage::Event event = store::NewEvent("", environment_.clock.Now());
  for (const auto& [place, cause] : unreadable) {
    log::Error("a stored record cannot be used", {{"place", place}, {"cause", cause}});
    (*event.mutable_unreadable_records()->mutable_causes())[OneLine(place)] = OneLine(cause);
  }
  event.mutable_unreadable_records();  // An empty list clears the alarms.
  transaction.Append(store::kEvents, event);
}

absl::Status Intake::HandleHello(const ReceivedMessage& received, store::Transaction& transaction) {
  const std::shared_ptr<Session>& stream = received.stream;
  const v1::Hello& hello = received.message.value().hello();
  const std::string& name = stream->subject().name;
  absl::Status admitted = CheckEnrolled(environment_.store, stream->subject());
  if (!admitted.ok() && !absl::IsPermissionDenied(admitted)) return admitted;
  if (admitted.ok() && !IsValidId(hello.log_id()))
    admitted = InvalidArgument("log_id is not valid");
  if (!admitted.ok()) {
    ++refusals_;
    log::Warning("refused an agent", {{"agent", name}, {"cause", admitted}});
    stream->Close(admitted);
    return absl::OkStatus();
  }
  ASSIGN_OR_RETURN(const auto cursor, environment_.store.Get(store::kAgentCursors, name));
  ASSIGN_OR_RETURN(const auto last, environment_.store.Get(store::kConnections, name));

  AttachedAgent& agent = attached_[name];
  if (agent.stream) {
    ++takeovers_;
    log::Warning("an agent replaced its own stream; if this repeats, two boxes share one identity",
                 {{"agent", name}});
    agent.stream->Close(Aborted("replaced by a newer stream of the same agent"));
  }
  agent = {.stream = stream, .config_digest = hello.config_digest()};
  const absl::Duration lifetime =
      FromProto(assignments_.fleet_config().settings.certificate_lifetime());
  agent.renew_at =
      std::min(stream->subject().expires - lifetime / 2, environment_.clock.Now() + lifetime / 2);
  agent.cursor.set_log_id(hello.log_id());
  if (cursor && cursor->log_id() == hello.log_id()) agent.cursor = *cursor;
  const int64_t clock_ahead =
      hello.has_time() ? absl::ToInt64Minutes(FromProto(hello.time()) - environment_.clock.Now())
                       : 0;
  agent.cursor_changed = agent.cursor.clock_ahead_minutes() != clock_ahead;
  agent.cursor.set_clock_ahead_minutes(clock_ahead);
  agent.connection =
      ConnectionAfter(last.value_or(v1::Connection()), hello, stream->address(), received.at);
  transaction.Put(store::kConnections, name, agent.connection);
  log::Info("an agent attached", {{"agent", name}, {"version", hello.version()}});

  SendConfigIfChanged(agent);
  v1::AttachResponse resume = NewResponse();
  resume.mutable_resume()->set_through(agent.cursor.through());
  stream->Send(std::move(resume));
  ReadNext(received, agent);
  return absl::OkStatus();
}

Intake::PendingAck Intake::StoreReport(const ReceivedMessage& received, AttachedAgent& agent,
                                       store::Transaction& transaction) {
  const std::string& name = agent.stream->subject().name;
  const v1::Report& report = received.message.value().report();
  SplitReport split = Split(report, agent.cursor.log_id(), agent.cursor.through(), agent.sites);
  for (auto& [site, share] : split.shares) {
    storage::Event event = store::NewEvent(site, received.at, "agent " + name);
    *event.mutable_report() = std::move(share);
    transaction.Append(store::kEvents, event);
  }
  if (std::exchange(agent.cursor_changed, false) || agent.cursor.through() != report.through()) {
    agent.cursor.set_through(report.through());
    transaction.Put(store::kAgentCursors, name, agent.cursor);
  }

  // The report is acknowledged anyway: a site that has moved to another agent must not block this
  // one.
  v1::AttachResponse response;
  response.mutable_ack()->mutable_refused_sites()->Add(split.refused.begin(), split.refused.end());
  response.mutable_ack()->set_renew_certificate(IsRenewalDue(agent));
  if (const v1::UpdateOffer* offer = offers_.OfferTo(name, agent.connection))
    *response.mutable_ack()->mutable_update() = *offer;
  if (!split.refused.empty()) {
    ++refusals_;
    log::Warning("refused part of a report: the site is not this agent's, or the part is too large",
                 {{"agent", name}, {"sites", fmt::format("{}", fmt::join(split.refused, ", "))}});
  }
  return {&received, std::move(response), split.shares.size()};
}

// Once a second, appends an event that says how long this collector has been receiving. The rules
// count a site's silence only within such spans.
absl::Status Intake::AppendUptimeEvent(absl::Time until, store::Transaction& transaction) {
  const absl::Duration elapsed = until - FromProto(uptime_.through());
  if (absl::AbsDuration(elapsed) < kUptimeEventEvery) return absl::OkStatus();
  ASSIGN_OR_RETURN(backlog_, environment_.store.Backlog(store::kEvents));
  if (backlog_ > kMaxBacklog) return Unavailable("the alarms service has fallen too far behind");

  const bool mass_disconnect =
      mass_disconnects_.Detect(attached_.size(), environment_.clock.Uptime());
  if (mass_disconnect)
    log::Warning("many agents lost their links at once, and have longer to return");
  // A gap means that this process stalled or the time was set, so a new span starts.
  if (mass_disconnect || elapsed < absl::ZeroDuration() || elapsed > 2 * kUptimeEventEvery) {
    *uptime_.mutable_since() = ToProto(until);
  }
  *uptime_.mutable_through() = ToProto(until);
  storage::Event event = store::NewEvent("", until);
  *event.mutable_listening() = uptime_;
  transaction.Append(store::kEvents, event);
  return absl::OkStatus();
}

void Intake::SendConfigIfChanged(AttachedAgent& agent) const {
  agent.sites = assignments_.fleet_config().SitesOf(agent.stream->subject().name);
  auto config = assignments_.ConfigFor(agent.sites, agent.config_digest);
  if (!config) return;
  agent.config_digest = config->digest();
  v1::AttachResponse response = NewResponse();
  *response.mutable_config() = *std::move(config);
  agent.stream->Send(std::move(response));
}

Intake::AttachedAgent* Intake::Find(const std::shared_ptr<Session>& stream) {
  const auto found = attached_.find(stream->subject().name);
  return found != attached_.end() && found->second.stream == stream ? &found->second : nullptr;
}

v1::AttachResponse Intake::NewResponse() const {
  v1::AttachResponse response;
  *response.mutable_county_time() = ToProto(environment_.clock.Now());
  return response;
}

void Intake::CloseAll(const Batch& batch, const absl::Status& why) {
  for (const ReceivedMessage& received : batch.messages) received.stream->Close(why);
  for (const auto& [name, agent] : attached_) agent.stream->Close(why);
  attached_.clear();
  offers_.EndDownloads();
  commands_.Reset();
  unreadable_.reset();
  uptime_.clear_through();  // The next uptime event starts a new span.
}

void Intake::Collect(runtime::Metrics& metrics) const {
  metrics.Gauge("agents_attached", "Agents with a stream to this collector.",
                static_cast<double>(attached_count_));
  metrics.Gauge("agents_throttled", "Agents that are being made to wait, for sending too much.",
                static_cast<double>(throttled_count_));
  metrics.Gauge("event_backlog", "Events that the alarms service has yet to read.",
                static_cast<double>(backlog_));
  metrics.Counter("reports_total", "Reports stored and acknowledged.", reports_);
  metrics.Counter(
      "agent_refusals_total",
      "Streams refused for a replaced key, and reports too large or for another's site.",
      refusals_);
  metrics.Counter("agent_takeovers_total", "Streams replaced by a newer one of the same agent.",
                  takeovers_);
}

}  // namespace bdawatch::collector
