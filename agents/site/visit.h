#pragma once

#include <string>

#include "absl/status/status.h"
#include "bdawatch/v1/credential.pb.h"

// What a technician does beside a unit that no profile knows. None of it writes to the unit, and
// none of it needs a county.
namespace bdawatch::agent {

struct VisitOptions {
  // snmp://HOST[:PORT], or just HOST[:PORT].
  std::string endpoint;
  v1::SnmpCredential credential;
  // The part of the unit to walk.
  std::string root = "1.3.6.1";
  std::string out_file;
};

struct LearnOptions {
  std::string name = "learned";
  // Signals and gains to try, split by commas. Empty for all that a BDA is required to have.
  std::string faults;
  // Between two walks, so that what moves by itself has moved.
  std::string settle = "2s";
};

// Saves a scrubbed walk.
absl::Status Record(const VisitOptions& options);

// Asks for each fault in turn, and writes the profile. Each question is one line of standard output
// that begins with "? ", and is answered by one line of standard input, so a script can do it too.
absl::Status Learn(const VisitOptions& options, const LearnOptions& learn);

}  // namespace bdawatch::agent
