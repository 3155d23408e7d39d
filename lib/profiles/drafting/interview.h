#pragma once

#include <functional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "lib/profiles/drafting/learner.h"
#include "lib/profiles/drafting/trap_learner.h"
#include "lib/terminal/command_line.h"

// The dialogue of `bdawatch-agent learn` on site, and of `bdawatch devices learn` at the desk.
namespace bdawatch::drafting {

// How the dialogue reaches the unit. Its calls block.
class UnitReader {
 public:
  struct Sample {
    Walk values;
    // Those that came since the last sample.
    Traps traps;
  };

  virtual ~UnitReader() = default;

  virtual absl::StatusOr<Sample> Read() = 0;

  // Calls `wait`, which blocks, and goes on receiving traps meanwhile.
  virtual void WhileListening(const std::function<void()>& wait) { wait(); }
};

struct LearnOptions {
  std::string name = "learned";
  // Signals and gains to test, separated by commas. Empty for all that a BDA is required to have.
  std::string faults;
  // The pause before each walk, which lets counters and drifting readings show that they change.
  std::string settle = "2s";
  // How long to listen to the healthy unit for keep-alives. Empty for no longer than it is read.
  std::string listen;
  // The unit answers no request.
  bool traps_only = false;
  // Empty for NAME.yaml.
  std::string out_file;
  // For HTTP: what the profile's requests must carry.
  std::vector<std::string> headers;
};

// Adds the flags for all of `options` but the last two.
Command WithLearnFlags(Command command, LearnOptions& options);

// Asks for each fault in turn, and writes the profile. Each question is one line of standard output
// that begins with "? ", and is answered by one line of standard input, so a script can do it too.
// After an error it still saves what it has learned.
absl::Status LearnProfile(UnitReader& unit, const LearnOptions& options);

}  // namespace bdawatch::drafting
