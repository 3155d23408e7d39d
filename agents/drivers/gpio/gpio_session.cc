// Reads contacts on the box's own GPIO lines. It samples them between polls, which unlike waiting
// for edges also works on chips that have no interrupt, and asks for a poll when one changes.

#include <algorithm>

#include "absl/strings/str_join.h"
#include "agents/drivers/device_session.h"
#include "agents/drivers/gpio/debouncer.h"
#include "agents/drivers/gpio/input_line.h"
#include "lib/base/status.h"
#include "lib/model/vocabulary.h"

namespace bdawatch::gpio {
namespace {

constexpr absl::Duration kSampleEvery = absl::Milliseconds(10);
// A line that has not been steady for this long, beyond its debounce time, is unknown.
constexpr absl::Duration kChatterLimit = absl::Seconds(2);

int SamplesSpanning(absl::Duration span) {
  return static_cast<int>(absl::Ceil(span, kSampleEvery) / kSampleEvery) + 1;
}

class GpioSession final : public DeviceSession {
 public:
  GpioSession(EventLoop& loop, std::string chip_path, GpioSettings settings)
      : loop_(loop), chip_path_(std::move(chip_path)), settings_(std::move(settings)) {}

  void Read(const profiles::ReadPlan& /*plan*/, ReadDone done) override {
    done_ = std::move(done);
    for (const uint32_t number : settings_.lines) {
      if (!lines_.contains(number)) Claim(number);
    }
    if (!sampler_) SampleAfter(absl::ZeroDuration());
  }

  void Write(const profiles::WriteOrder& /*order*/, WriteDone done) override {
    refusal_ = loop_.After(absl::ZeroDuration(), [done = std::move(done)] {
      done(FailedPrecondition("GPIO lines are only ever inputs"));
    });
  }

  void OnChange(std::function<void()> callback) override { on_change_ = std::move(callback); }

 private:
  struct Line {
    std::unique_ptr<InputLine> input;
    Debouncer debouncer;
  };

  void Claim(uint32_t number) {
    auto input = InputLine::Claim(chip_path_, number, settings_.bias);
    if (!input.ok()) {
      failures_[number] = Message(input.status());
      return;
    }
    failures_.erase(number);
    lines_.emplace(number, Line{*std::move(input),
                                {SamplesSpanning(settings_.debounce),
                                 SamplesSpanning(settings_.debounce + kChatterLimit)}});
  }

  void SampleAfter(absl::Duration delay) {
    sampler_ = loop_.After(delay, [this] { Sample(); });
  }

  void Sample() {
    SampleAfter(kSampleEvery);
    bool starting = false;
    bool changed = false;
    for (auto& [number, line] : lines_) {
      const absl::StatusOr<bool> high = line.input->IsHigh();
      if (high.ok()) {
        line.debouncer.Add(*high);
      } else {
        failures_[number] = Message(high.status());
      }
      starting = starting || line.debouncer.starting();
      changed = changed || !high.ok() || line.debouncer.changed();
    }
    for (const auto& [number, why] : failures_) lines_.erase(number);
    if (done_) {
      if (!starting) std::exchange(done_, nullptr)(TakeValues());
    } else if (changed && on_change_) {
      on_change_();
    }
  }

  absl::StatusOr<profiles::RawValues> TakeValues() {
    if (settings_.lines.empty()) {
      return FailedPrecondition(
          "no line is wired; give the device `inputs` that are lines' numbers, or list lines in "
          "the endpoint, like &lines=17,27");
    }
    profiles::RawValues raw;
    std::set<std::string> problems;
    for (const auto& [number, why] : failures_) problems.insert(why);
    for (auto& [number, line] : lines_) {
      if (const std::optional<bool> high = line.debouncer.Take()) {
        raw.values[CheckedPoint("gpio", {number})] =
            std::string(*high == settings_.closed_is_high ? kContactClosed : kContactOpen);
      } else {
        problems.insert(fmt::format("line {} never settles; check its wire and bias", number));
      }
    }
    const std::string why = absl::StrJoin(problems, "; ");
    if (raw.values.empty()) return Unavailable("{}", why);
    if (!why.empty()) raw.unreadable[CheckedPoint("gpio")] = why;
    return raw;
  }

  EventLoop& loop_;
  const std::string chip_path_;
  const GpioSettings settings_;
  // After a Read, each wired line is in one of these two.
  std::map<uint32_t, Line> lines_;
  std::map<uint32_t, std::string> failures_;
  ReadDone done_;
  std::function<void()> on_change_;
  EventLoop::Handle sampler_;
  EventLoop::Handle refusal_;
};

}  // namespace
}  // namespace bdawatch::gpio

namespace bdawatch {

std::unique_ptr<DeviceSession> OpenGpioSession(EventLoop& loop, const v1::DeviceConfig& device,
                                               const Endpoint& endpoint, const HostPort& peer) {
  GpioSettings settings = std::get<GpioSettings>(endpoint.settings);
  for (const v1::InputWiring& wire : device.inputs()) {
    // An input that is left out here is reported as one that the unit does not have.
    const absl::StatusOr<uint32_t> line = ParseGpioLine(wire.input());
    if (line.ok() && settings.lines.size() < kMaxGpioLines) settings.lines.insert(*line);
  }
  return std::make_unique<gpio::GpioSession>(loop, peer.host, std::move(settings));
}

}  // namespace bdawatch
