#pragma once

#include <string>

#include "absl/time/time.h"
#include "bdawatch/v1/agent.pb.h"
#include "bdawatch/v1/link.pb.h"

// What is recorded of an agent's connection. All of an agent's text is cut to a short line.
namespace bdawatch::collector {

v1::Connection ConnectionAfter(const v1::Connection& last, const v1::Hello& hello,
                               const std::string& address, absl::Time now);

void NoteBox(const v1::BoxStatus& reported, v1::Connection& connection);

}  // namespace bdawatch::collector
