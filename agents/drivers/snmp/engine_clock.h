#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/time/time.h"

namespace bdawatch::snmp {

// A version 3 sender's clock, as a signed message gives it.
struct EngineTime {
  std::string engine_id;
  uint32_t boots = 0;
  uint32_t seconds = 0;
};

// Tells one engine's new traps from replayed ones, by the time window of RFC 3414, section 3.2.
//
// Unlike the RFC's, this clock can be set back. Every trap from before that would then look new, so
// a time up to the highest ever seen is accepted only if it keeps pace with the clock as it was
// set. `uptime` is always our own.
class EngineClock {
 public:
  // Whether a trap of this time, which came at `uptime`, is new.
  bool IsTimely(const EngineTime& time, absl::Duration uptime) const;

  // The same, and takes note of it.
  bool Admit(const EngineTime& time, absl::Duration uptime);

  // `time` is known to be the engine's present time.
  void Set(const EngineTime& time, absl::Duration uptime);

  // Whether the traps refused since the last admitted one show another clock, running. A unit that
  // has lost its boot count does that, but so can a patient replay.
  bool SeemsReset() const { return refused_advanced_; }

  // If it seems reset, takes that to be true.
  void AcceptReset();

 private:
  struct Sample {
    // How far `later` is ahead of this clock's pace, beyond its drift. Negative if it is behind.
    absl::Duration Lead(const Sample& later) const;

    uint32_t boots = 0;
    uint32_t seconds = 0;
    absl::Duration uptime;
  };

  void SetTo(Sample sample);
  void NoteRefused(const Sample& sample);

  std::optional<Sample> highest_;
  Sample set_;
  // The latest admitted since then.
  uint32_t seconds_ = 0;
  std::optional<Sample> refused_;
  bool refused_advanced_ = false;
};

}  // namespace bdawatch::snmp
